"""The follower's own source, compiled for CPython with the chip's 32-bit limits checked."""

import ast
import functools
import linecache
from collections.abc import Callable
from typing import Any

from els.core1 import compat
from els_build.paste import pasted_follower, pasted_path

Follow = Callable[..., int]

# CPython compares integers of up to 30 bits on a fast path, so those are let through first.
_NOT_ABOVE, _NOT_BELOW = "<= 0x3FFFFFFF", ">= -0x3FFFFFFF"
_CHECK = (
    "_value if (_value := EXPRESSION) {} or -0x80000000 <= _value <= 0x7FFFFFFF "
    "else _overflow(_value)"
)
_GROWING = (ast.Add, ast.Sub, ast.Mult, ast.LShift)


def _overflow(value: int) -> int:
    raise OverflowError(f"the follower made {value}, which does not fit 32 bits")


def _bounds(node: ast.BinOp) -> str:
    """Its operands fit a word, so a sum with a plain number can outgrow only one end."""
    left, right = (
        isinstance(side, ast.Constant) and isinstance(side.value, int) and side.value >= 0
        for side in (node.left, node.right)
    )
    if isinstance(node.op, ast.Sub) and right:
        return _NOT_BELOW
    if isinstance(node.op, ast.Add | ast.Sub) and (left or right):
        return _NOT_ABOVE
    return f"{_NOT_ABOVE} and _value {_NOT_BELOW}"


class _Checked(ast.NodeTransformer):
    """Checks each result that could outgrow a word."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        constant = not any(isinstance(part, ast.Name) for part in ast.walk(node))
        if constant or not isinstance(node.op, _GROWING):
            return node
        check = ast.parse(_CHECK.format(_bounds(node)), mode="eval").body
        for part in ast.walk(check):
            ast.copy_location(part, node)
        next(part for part in ast.walk(check) if isinstance(part, ast.NamedExpr)).value = node
        return check

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        assert isinstance(node.target, ast.Name), "viper compiles `s[i] += x` poorly"
        value = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        checked = self.visit_BinOp(ast.copy_location(value, node))
        return ast.copy_location(ast.Assign([node.target], checked), node)


def compile_follower(source: str, function: str = "follow") -> Follow:
    """A traceback quotes the line of `source`, and so the place that it was pasted from."""
    name = f"pasted follower {hash(source) & 0xFFFF:04x}"
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)
    names: dict[str, Any] = vars(compat) | {"_overflow": _overflow}
    tree = ast.fix_missing_locations(_Checked().visit(ast.parse(source)))
    exec(compile(tree, name, "exec"), names)
    follow: Follow = names[function]
    return follow


@functools.cache
def checked_follower() -> Follow:
    return compile_follower(pasted_follower())


@functools.cache
def checked_path_loop() -> Follow:
    return compile_follower(pasted_path(), "run_path")
