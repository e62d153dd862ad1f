"""Sends each import within a function through els/modules.py, which makes room for it."""

import ast

from els_build import listing


def through_the_loader(modules: listing.Modules, package: str) -> None:
    ours = {f"{package}.{path[:-3].replace('/', '.')}" for path in modules}
    for path, tree in modules.items():
        loads = _Loads(ours)
        for function in ast.walk(tree):
            if isinstance(function, ast.FunctionDef):
                loads.visit(function)
        if loads.found:
            if tree.body[0].lineno == 1:
                raise listing.Unbuildable(path, 1, "begin with a docstring")  # its line is needed
            tree.body[:0] = ast.parse(f"from {package}.modules import load").body


class _Loads(ast.NodeTransformer):
    def __init__(self, ours: set[str]) -> None:
        self._ours, self.found = ours, False

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        values = {}
        for alias in node.names:
            if f"{node.module}.{alias.name}" in self._ours:
                values[alias.asname or alias.name] = f"load('{node.module}.{alias.name}')"
            elif node.module in self._ours:
                values[alias.asname or alias.name] = f"load('{node.module}').{alias.name}"
            else:
                return node
        self.found = True
        (loading,) = ast.parse(f"{', '.join(values)} = {', '.join(values.values())}").body
        return ast.copy_location(loading, node)
