"""Takes out of a module the names that the board has no use for.

MicroPython holds each name of each module in RAM for good.
"""

import ast
import re
from collections import Counter
from typing import Any

from els.core1 import layout

_PRIVATE_CONSTANT = re.compile(r"_[A-Z][A-Z0-9_]*")


def slim(tree: ast.Module) -> ast.Module:
    """Of a tree from `listing.read`. It has no annotations, so what only they import is unused."""
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    used = {name.id for name in names} | {"*"}
    times_set = Counter(name.id for name in names if isinstance(name.ctx, ast.Store))
    folder = Folder()
    for node in list(tree.body):
        if ast.unparse(node) == "from els.core1 import layout as f":
            folder.values["f"] = layout
        elif (constants := _private_integers(node)) and all(times_set[n] == 1 for n in constants):
            folder.values |= constants
        elif isinstance(node, ast.ImportFrom):
            node.names = [name for name in node.names if (name.asname or name.name) in used]
            if node.names:
                continue
        else:
            continue
        tree.body.remove(node)
    folder.visit(tree)
    return tree


class Folder(ast.NodeTransformer):
    """Puts each of `values` in place of its name. Of a module, it puts in the attribute."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id in self.values:
            return _literal(getattr(self.values[node.value.id], node.attr))
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return _literal(self.values[node.id]) if node.id in self.values else node


def _literal(value: object) -> ast.expr:
    """Not a bare `Constant`, which is written with no brackets even if it has a minus."""
    return ast.parse(repr(value), mode="eval").body


def _private_integers(node: ast.stmt) -> dict[str, int]:
    """What `_A = 1`, or `_A, _B = 1, 2`, defines."""
    if not isinstance(node, ast.Assign) or len(node.targets) > 1:
        return {}
    names, values = (getattr(side, "elts", [side]) for side in (node.targets[0], node.value))
    found = {
        name.id: value.value
        for name, value in zip(names, values, strict=False)
        if isinstance(name, ast.Name) and _PRIVATE_CONSTANT.fullmatch(name.id)
        if isinstance(value, ast.Constant) and type(value.value) is int
    }
    same_shape = isinstance(node.targets[0], ast.Tuple) == isinstance(
        node.value, ast.Tuple | ast.List
    )
    return found if same_shape and len(found) == len(names) == len(values) else {}
