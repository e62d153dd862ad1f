"""Finds the identifiers in a tree."""

import ast
import functools
from collections.abc import Iterator

_NAMING_FIELDS = ("id", "attr", "name", "asname", "arg")


@functools.cache
def _naming_fields(fields: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(field for field in _NAMING_FIELDS if field in fields)


def mentions(*trees: ast.AST) -> Iterator[tuple[ast.AST, str, str]]:
    """Each identifier, after the node and the field that hold it."""
    for tree in trees:
        for node in ast.walk(tree):
            for field in _naming_fields(node._fields):
                if name := getattr(node, field, None):
                    yield node, field, name


def every(*trees: ast.AST) -> set[str]:
    return {name for _, _, name in mentions(*trees)}


def variables(*trees: ast.AST) -> set[str]:
    return {name for _, field, name in mentions(*trees) if field != "attr"}


def bound(*trees: ast.AST) -> set[str]:
    """Those that are defined, assigned or imported, and not only read."""
    return {
        name
        for node, _, name in mentions(*trees)
        if not isinstance(getattr(node, "ctx", None), ast.Load)
    }


def imported(*trees: ast.AST) -> set[str]:
    return {name for node, _, name in mentions(*trees) if isinstance(node, ast.alias)}


def attributes(tree: ast.AST, *, on_self: bool) -> set[ast.Attribute]:
    return {
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and (getattr(node.value, "id", "") == "self") == on_self
    }
