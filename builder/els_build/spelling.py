"""The names that must keep their spelling, as something besides the firmware's code knows them."""

import array
import ast
import builtins
import io
import types

from els_build import names
from els_build.listing import Modules, Unbuildable, is_compiled_apart

# Objects of these types reach a module without any import.
_TYPES = (str, bytes, bytearray, memoryview, int, float, list, tuple, dict, set, range, slice)
_MORE_TYPES = (array.array, io.BufferedRandom, types.GeneratorType, OSError, StopIteration)
_PYTHONS = {name for owner in (builtins, property, *_TYPES, *_MORE_TYPES) for name in dir(owner)}

_BY_TEXT = {"getattr", "setattr", "hasattr", "delattr"}
_REFLECTING_CALLS = {"eval", "exec", "globals", "locals", "vars", "dir"}
_REFLECTING_NAMES = {"*", "namedtuple", "__dict__", "__name__", "__getattr__", "__setattr__"}
_WHY = "the build renames things, so "


def fixed(modules: Modules, package: str) -> set[str]:
    """Refuses source in which they cannot all be found."""
    every = names.every(*modules.values())
    found = _PYTHONS | {"self", package} | {name for name in every if name.startswith("__")}
    found |= every - names.bound(*modules.values())
    ours = {package} | {f"{package}.{path[:-3].replace('/', '.')}" for path in modules}
    for path, tree in modules.items():
        _refuse_reflection(path, tree)
        found |= set(path.removesuffix(".py").split("/"))
        found |= names.variables(tree) - names.bound(tree)
        found |= _from_elsewhere(tree, ours) | _stored_from_outside(tree)
        for node in ast.walk(tree):
            if is_compiled_apart(node):
                found |= names.every(node)
            elif isinstance(node, ast.Global | ast.Nonlocal):
                found |= set(node.names)
            elif isinstance(node, ast.Call):
                found |= _named_by_call(path, node, every)
    return found


def _refuse_reflection(path: str, tree: ast.Module) -> None:
    called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    for node, field, name in names.mentions(tree):
        banned = _REFLECTING_CALLS if node in called else _BY_TEXT
        if name in _REFLECTING_NAMES or (field == "id" and name in banned):
            raise Unbuildable(path, vars(node)["lineno"], f"{_WHY}do without {name} here")


def _from_elsewhere(tree: ast.Module, ours: set[str]) -> set[str]:
    """What a module imports from MicroPython or core 1, and each attribute that may be of that."""
    imports: list[ast.AST] = [node for node in ast.walk(tree) if isinstance(node, ast.Import)]
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module not in ours:
            imports += [each for each in node.names if f"{node.module}.{each.name}" not in ours]
    if not imports:
        return set()
    return names.every(*imports) | {node.attr for node in names.attributes(tree, on_self=False)}


def _stored_from_outside(tree: ast.Module) -> set[str]:
    """There is no telling which other attributes the object has."""
    stores = names.attributes(tree, on_self=False) | names.attributes(tree, on_self=True)
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            stores -= names.attributes(node, on_self=True)
    return {node.attr for node in stores if isinstance(node.ctx, ast.Store)}


def _named_by_call(path: str, call: ast.Call, every: set[str]) -> set[str]:
    if any(keyword.arg is None for keyword in call.keywords):
        raise Unbuildable(path, call.lineno, f"{_WHY}name each argument, with no **")
    if getattr(call.func, "id", "") not in _BY_TEXT:
        return {str(keyword.arg) for keyword in call.keywords}
    if ast.unparse(call).startswith("delattr(sys.modules["):
        return set()  # a module is let go from its package, and modules keep their names
    match call.args:
        case [_, ast.Constant(str(name)), *_]:
            return {name}
        case [_, ast.BinOp(ast.Constant(str(prefix)), ast.Add()), *_]:
            return {name for name in every if name.startswith(prefix)}
    raise Unbuildable(path, call.lineno, f'{_WHY}give the name as "name" or "prefix" + rest')
