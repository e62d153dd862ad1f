"""Puts a board's traceback into the source's files, lines and names, by the build's map.

`python -m els_build.tracebacks < FILE` does so for one that was saved.
"""

import ast
import re
import sys

_FRAME = re.compile(r'File "els/([\w/]+)\.mpy", line (\d+), in (\S+)')
_SHORT_NAME = re.compile(r"\bn\d+\b")


class TracebackReader:
    """Give it every line. All else, and a frame that is not of this build, comes back as it was."""

    def __init__(self) -> None:
        self._names: dict[str, set[str]] = {}  # of the last frame's function, by short spelling

    def read(self, line: str) -> str:
        names, self._names = self._names, {}
        if frame := _FRAME.search(line):
            return line.replace(
                frame[0], self._place(frame[1], int(frame[2]), frame[3]) or frame[0]
            )
        return _SHORT_NAME.sub(lambda name: "|".join(sorted(names.get(name[0], {name[0]}))), line)

    def _place(self, module: str, line: int, function: str) -> str | None:
        from els_build import contents, names, resources  # slow, and seldom wanted

        built, path = contents.firmware(), module + ".py"
        if path not in built.sources:
            return None
        before, path = max(each for each in built.origins.get(path, [(0, path)]) if each[0] < line)
        line -= before
        tree = ast.parse((resources.FIRMWARE_PACKAGE / path).read_text(encoding="utf-8"))
        around = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef) and node.lineno <= line <= (node.end_lineno or 0)
        ]
        if not function.startswith("<"):
            if not around or built.spellings.get(around[-1].name, around[-1].name) != function:
                return None
            function = around[-1].name
        for name in names.every(around[-1] if around else tree):
            self._names.setdefault(built.spellings.get(name, name), set()).add(name)
        return f'File "els/{path}", line {line}, in {function}'


if __name__ == "__main__":
    sys.stdout.writelines(map(TracebackReader().read, sys.stdin))
