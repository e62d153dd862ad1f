"""Pastes the follower's parts into its loop: `python -m els_build.paste` prints the result.

Viper cannot call a function without MicroPython's runtime, and folds only its own module's
constants. So the parts are written as plain functions, and every level of verification, like the
board, runs the one function that this makes of them. A call is replaced by the part's body, and a
constant by its value. What would then mean something else is refused.
"""

import ast
import functools
import inspect
from pathlib import Path
from types import FunctionType
from typing import Any

from els.core1 import follower, path


class Unpasteable(Exception):
    """The message gives the place, and the rule that it breaks."""


def paste(loop: Any) -> str:
    """The source of one function with no calls. Each line says where it came from."""
    pasted = _Paster(loop).pasted()
    lines = ast.unparse(pasted).split("\n")
    again = ast.parse("\n".join(lines)).body[0]
    for old, new in zip(_statements(pasted), _statements(again), strict=True):
        lines[new.lineno - 1] += f"  # {vars(old)['origin']}"
    return "\n".join(lines) + "\n"


@functools.cache
def pasted_follower() -> str:
    return paste(follower.follow)


@functools.cache
def pasted_path() -> str:
    return paste(path.run_path)


def _statements(tree: ast.AST) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _names(nodes: list[ast.stmt]) -> list[ast.Name]:
    return [name for node in nodes for name in ast.walk(node) if isinstance(name, ast.Name)]


def _assigned(body: list[ast.stmt]) -> set[str]:
    return {name.id for name in _names(body) if isinstance(name.ctx, ast.Store)}


class _Paster(ast.NodeTransformer):
    """For one function. `callers` are those that it is being pasted into."""

    def __init__(self, function: FunctionType, callers: tuple[FunctionType, ...] = ()) -> None:
        self._function, self._callers = function, (*callers, function)
        self._file = Path(function.__code__.co_filename).name
        lines, first = inspect.getsourcelines(function)
        (tree,) = ast.increment_lineno(ast.parse("".join(lines)), first - 1).body
        assert isinstance(tree, ast.FunctionDef)
        self._tree = tree
        if ast.get_docstring(tree):
            tree.body = tree.body[1:] or [ast.copy_location(ast.Pass(), tree)]
        for statement in _statements(tree):
            vars(statement)["origin"] = f"{self._file}:{statement.lineno}"
        self.parameters = [parameter.arg for parameter in tree.args.args]
        self._own_names = {*self.parameters, *_assigned(tree.body)}

    def pasted(self) -> ast.FunctionDef:
        body = ast.Module(self._tree.body, [])
        self._tree.body = self.visit(body).body
        return self._tree

    def _refusal(self, node: ast.expr, rule: str) -> Unpasteable:
        return Unpasteable(f"{self._file}:{node.lineno}: {ast.unparse(node)}: {rule}")

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._own_names:
            return node
        value = self._function.__globals__.get(node.id)
        if type(value) is not int:
            raise self._refusal(node, "a name must be a local, or a constant integer")
        return ast.Constant(value)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.op, ast.Div | ast.FloorDiv | ast.Mod | ast.Pow):
            raise self._refusal(node, "viper would call the runtime for it; shift, or use core 0")
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        body, result = self._body(node)
        if body or result is None:
            raise self._refusal(node, "within an expression, a part may only return one")
        return result

    def visit_Expr(self, node: ast.Expr) -> ast.AST | list[ast.stmt]:
        if not isinstance(node.value, ast.Call):
            return self.generic_visit(node)
        body, result = self._body(node.value)
        if result is not None:
            raise self._refusal(node.value, "what a part returns must be used")
        return body

    def visit_Assign(self, node: ast.Assign) -> ast.AST | list[ast.stmt]:
        target = node.targets[0]
        if not (isinstance(node.value, ast.Call) and isinstance(target, ast.Name)):
            return self.generic_visit(node)
        body, result = self._body(node.value, target.id)
        if result is None:
            raise self._refusal(node.value, "this part returns nothing")
        node.value = result
        in_place = len(node.targets) == 1 and ast.unparse(result) == target.id
        return body if in_place else [*body, node]

    def _body(self, call: ast.Call, target: str = "") -> tuple[list[ast.stmt], ast.expr | None]:
        """The part's statements, with our names for its parameters; and what it returns."""
        function = self._function.__globals__.get(ast.unparse(call.func))
        if not isinstance(function, FunctionType) or function in self._callers:
            raise self._refusal(call, "only a part can be called, and not from within itself")
        part = _Paster(function, self._callers)
        given = {ast.unparse(argument): None for argument in call.args}
        if call.keywords or len(given) != len(part.parameters) or given.keys() - self._own_names:
            raise self._refusal(call, "give each parameter a different local, by position")
        body = part.pasted().body
        inner = _statements(ast.Module(body, []))
        if any(isinstance(node, ast.Return) and node is not body[-1] for node in inner):
            raise self._refusal(call, "a part may return only at its very end")
        ours, changed = dict(zip(part.parameters, given, strict=True)), _assigned(body)
        spoilt = {ours.get(name, name) for name in changed} & self._own_names - {target}
        if spoilt := spoilt | (changed - ours.keys()) & given.keys():
            raise self._refusal(call, f"it would change its caller's {min(spoilt)}; rename one")
        for name in _names(body):
            name.id = ours.get(name.id, name.id)
        last = body[-1]
        return (body[:-1], last.value) if isinstance(last, ast.Return) else (body, None)


if __name__ == "__main__":
    print(pasted_follower(), pasted_path(), sep="\n\n", end="")
