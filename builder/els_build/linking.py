"""Joins the modules of a folder that are always loaded together. Apart, each costs 200 bytes."""

import ast

from els_build import names
from els_build.listing import Modules, Unbuildable

# Each of these takes in its partners, and all of its folder that any of them imports as it loads.
BUNDLES = {
    "exact/units": (),
    "threads/pitch": (),
    "lathe/figures": ("store",),
    "mailbox/page": ("orders", "counts", "gear", "motor"),
    "motion/carriage": ("axis", "spindle", "guard", "moves", "protractor", "fitting"),
    "memory/config": ("last_pitch",),
    "console/commands": ("caller", "context", "terminal"),
    "board/hardware": (),
    "fittings/scale": (),
    "fittings/handwheel": (),
    "cycles/cycle": ("plan", "stroke"),
    "jobs/job": (),
    "panel/keys": (),
}
_APART = "board/dma"  # which must run before anything else is loaded

Origins = dict[str, list[tuple[int, str]]]  # by bundle: each member's path, after the lines before


def link(modules: Modules, package: str) -> Origins:
    def path_of(dotted: str) -> str:
        return dotted.removeprefix(package + ".").replace(".", "/") + ".py"

    def gather(path: str, members: list[str]) -> None:
        for node in modules[path].body:
            if isinstance(node, ast.ImportFrom):
                for name in (node.module, *(f"{node.module}.{each.name}" for each in node.names)):
                    other = path_of(str(name))
                    is_near = other.split("/")[0] == path.split("/")[0] and other != _APART + ".py"
                    if is_near and other in modules and other not in members:
                        gather(other, members)
        members += [path] * (path not in members)

    bundles: dict[str, list[str]] = {
        f"{name}.py": [] for name in BUNDLES if f"{name}.py" in modules
    }
    for bundle, members in bundles.items():
        partners = (f"{bundle.split('/')[0]}/{name}.py" for name in BUNDLES[bundle[:-3]])
        for path in (bundle, *partners):
            gather(path, members)
        _refuse_a_clash({path: modules[path] for path in members}, package)
    homes = {path: bundle[:-3].split("/") for bundle in bundles for path in bundles[bundle]}
    for tree in modules.values():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for each in node.names:
                    if home := homes.get(path_of(f"{node.module}.{each.name}")):
                        each.name, each.asname = home[1], each.asname or each.name
                if home := homes.get(path_of(str(node.module))):
                    node.module = ".".join([package, *home])
    return {bundle: _join(modules, bundle, members) for bundle, members in bundles.items()}


def _join(modules: Modules, bundle: str, members: list[str]) -> list[tuple[int, str]]:
    """A member's import of another is now one of itself, which finds what is already there."""
    body: list[ast.stmt] = []
    origins = []
    for path in members:
        origins.append(((body[-1].end_lineno or 0) if body else 0, path))
        body += ast.increment_lineno(modules.pop(path), origins[-1][0]).body
    modules[bundle] = ast.Module(body, [])
    return origins


def _refuse_a_clash(members: Modules, package: str) -> None:
    meanings: dict[str, str] = {}
    for path, tree in members.items():
        own = f"{package}.{path[:-3].replace('/', '.')}"
        found = dict.fromkeys(names.variables(tree) - names.bound(tree), "built in")
        for node in tree.body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                found |= {a.asname or a.name: getattr(node, "module", "") for a in node.names}
            else:
                is_a_definition = isinstance(node, ast.FunctionDef | ast.ClassDef)
                bound = [vars(node)["name"]] if is_a_definition else names.bound(node)
                found |= dict.fromkeys(bound, own)
        for name, meaning in found.items():
            if meanings.setdefault(name, meaning) != meaning:
                raise Unbuildable(path, 1, f"{name} is also {meanings[name]}'s; rename one")
