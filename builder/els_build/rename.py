"""Gives the firmware's many names a few dozen short ones to share.

MicroPython holds each different name in RAM for good, and each module has a table of those that it
uses. A name gets the same new spelling everywhere, so no type need be known. Two names may share
one if they never meet: in a function, among a module's globals, or in a class and its bases.
"""

import ast
import builtins
import itertools
from collections import defaultdict
from collections.abc import Iterator

from els_build import names
from els_build.listing import Modules, Unbuildable


def rename(modules: Modules, kept: set[str]) -> dict[str, str]:
    """Gives the new spellings. `kept` are the names that other code uses, or defines."""
    every = names.every(*modules.values())
    free, reserved = every - kept, every | kept
    met: dict[str, set[str]] = defaultdict(set)
    for scope in (*_scopes(modules), *_families(modules)):
        for name in scope:
            met[name] |= scope
    short: dict[str, str] = {}
    for name in sorted(free, key=lambda name: (-len(met[name]), name)):
        taken = {short[other] for other in met[name] if other in short}
        spellings = (f"n{number}" for number in itertools.count())
        short[name] = next(new for new in spellings if new not in taken and new not in reserved)
    for node, field, name in names.mentions(*modules.values()):
        setattr(node, field, short.get(name, name))
    return short


def _scopes(modules: Modules) -> Iterator[set[str]]:
    for tree in modules.values():
        yield _outermost(tree)
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                yield names.variables(node)


def _outermost(owner: ast.Module | ast.ClassDef) -> set[str]:
    """The variables of its own statements, without those inside its functions and classes."""
    found: set[str] = set()
    for node in owner.body:
        if isinstance(node, ast.FunctionDef):
            defaults = filter(None, (*node.args.defaults, *node.args.kw_defaults))
            found |= {node.name} | names.variables(*defaults)
        elif isinstance(node, ast.ClassDef) and isinstance(owner, ast.Module):
            found.add(node.name)
        else:
            found |= names.variables(node)
    return found


def _families(modules: Modules) -> Iterator[set[str]]:
    """For each class, its attributes with those of all its bases."""
    classes = {
        node: path
        for path, tree in modules.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    }
    aliases = {path: _aliases(tree) for path, tree in modules.items()}

    def family(owner: ast.ClassDef, *heirs: ast.ClassDef) -> set[str]:
        found = _outermost(owner) | {node.attr for node in names.attributes(owner, on_self=True)}
        for base in owner.bases:
            name, lineage = ast.unparse(base).split(".")[-1], (owner, *heirs)
            # Any class of that name may be the one.
            bases = [each for each in classes if each.name == name and each not in lineage]
            if name in aliases[classes[owner]] or not (bases or hasattr(builtins, name)):
                rule = "a base must be the firmware's or built in, and go by its own name"
                raise Unbuildable(classes[owner], base.lineno, rule)
            found = found.union(*(family(each, *lineage) for each in bases))
        return found

    return map(family, classes)


def _aliases(tree: ast.Module) -> set[str]:
    """Names that are given by `as`, `=` or a call, and so may stand for any class."""
    return {
        name
        for node, field, name in names.mentions(tree)
        if field in ("asname", "arg") or isinstance(getattr(node, "ctx", None), ast.Store)
    }
