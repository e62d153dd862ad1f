"""Leaves the wording of refusals in flash, to be read when one is made.

Reading flash does not hold core 1 up. The words of faults and events stay in RAM.
"""

import ast

from els_build import listing

TEXT, _READER = "sentences.txt", "sentences.py"
_FUNCTION = "stored_sentence"
_LENGTH_BITS = 8
_SHORTEST_BYTES = 11  # a shorter text costs less than the call that would fetch it

# Opened at power-up: a refusal then takes no search, and no memory but for its own words.
_READER_SOURCE = f"""\
file = open(__file__.rsplit(".", 1)[0] + ".txt", "rb")
def {_FUNCTION}(place):
    file.seek(place >> {_LENGTH_BITS})
    return file.read(place & {(1 << _LENGTH_BITS) - 1}).decode()
"""


def take_out(modules: listing.Modules, package: str) -> str:
    """Adds the module that reads them back, and gives the text of its file."""
    store = _Store()
    for tree in modules.values():
        # The import takes the docstring's line. A module that has none is left as it is.
        if (refusals := _refusals(tree)) and tree.body[0].lineno > 1:
            for call in refusals:
                call.args[1] = store.visit(call.args[1])
            tree.body[:0] = ast.parse(f"from {package}.sentences import {_FUNCTION}").body
    modules[_READER] = listing.read(_READER_SOURCE)
    return store.data.decode()


def _refusals(tree: ast.Module) -> list[ast.Call]:
    """Those in functions. One that is made at import is held in RAM however it is worded."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    return [
        node
        for function in functions
        for node in ast.walk(function)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Refusal"
        if len(node.args) == 2
    ]


class _Store(ast.NodeTransformer):
    data = b""

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        words = node.value.encode() if isinstance(node.value, str) else b""
        if not _SHORTEST_BYTES <= len(words) < 1 << _LENGTH_BITS:
            return node
        if words not in self.data:
            self.data += words
        place = self.data.index(words) << _LENGTH_BITS | len(words)
        return ast.Call(ast.Name(_FUNCTION, ast.Load()), [ast.Constant(place)], [])
