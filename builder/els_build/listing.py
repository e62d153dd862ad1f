"""A module as a tree of only what runs, and back to text with each statement on its own line."""

import ast

from els.errors import Refusal

Modules = dict[str, ast.Module]  # by path within the package

_PLAIN_DECORATORS = {"property", "staticmethod", "classmethod"}


class Unbuildable(Refusal):
    """Source whose meaning or line numbers the build could not keep."""

    def __init__(self, path: str, line: int, rule: str) -> None:
        super().__init__("bad_firmware", f"{path}:{line}: {rule}")


def is_compiled_apart(node: ast.AST) -> bool:
    """Viper and PIO assembly give names and annotations a meaning of their own."""
    return isinstance(node, ast.FunctionDef) and any(
        ast.unparse(decorator) not in _PLAIN_DECORATORS for decorator in node.decorator_list
    )


def read(source: str) -> ast.Module:
    """With no docstring, annotation or type, and with each f-string as MicroPython compiles it."""
    tree: ast.Module = _Plain().visit(ast.parse(source))
    return tree


def write(path: str, tree: ast.Module) -> str:
    """Each statement is on the line where it began, which is the one that a traceback names."""
    text = ast.unparse(tree)
    pairs = zip(_statements(ast.parse(text)), _statements(tree), strict=True)
    began = {new.lineno: old.lineno for new, old in pairs}
    lines: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if number in began:
            if len(lines) >= began[number]:
                raise Unbuildable(path, began[number], "give each statement a line of its own")
            lines += [""] * (began[number] - 1 - len(lines))
        if line:
            lines.append(line)
    return "\n".join(lines) + "\n"


def _statements(tree: ast.AST) -> list[ast.stmt | ast.ExceptHandler]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt | ast.ExceptHandler)]


def _is_for_type_checkers(node: ast.AST) -> bool:
    match node:
        case (
            ast.AnnAssign(annotation=ast.Name("TypeAlias"))
            | ast.Assign(value=ast.Call(ast.Name("TypeVar")))
            | ast.ClassDef(bases=[ast.Name("Protocol")])
            | ast.If(ast.Name("TYPE_CHECKING"), orelse=[])
        ):
            return True
    return False


class _Plain(ast.NodeTransformer):
    def visit_Module(self, node: ast.Module) -> ast.AST:
        node.body = [each for each in node.body if not _is_for_type_checkers(each)]
        return self.generic_visit(node)

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            # Even a `pass` costs a byte of the table of lines.
            does_something = [each for each in node.body if not isinstance(each, ast.Pass)]
            node.body = does_something or node.body[:1]
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        is_remark = isinstance(node.value, ast.Constant)
        return ast.copy_location(ast.Pass(), node) if is_remark else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if not is_compiled_apart(node):
            node.returns = None
            for parameter in ast.walk(node.args):
                if isinstance(parameter, ast.arg):
                    parameter.annotation = None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return self.generic_visit(ast.copy_location(plain, node))

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        values: list[ast.expr] = []
        template = ast.Constant(self._template(node, values))
        call = ast.Call(ast.Attribute(template, "format", ast.Load()), values, [])
        return ast.fix_missing_locations(ast.copy_location(call, node))

    def _template(self, node: ast.expr, values: list[ast.expr]) -> str:
        if isinstance(node, ast.JoinedStr):
            return "".join(self._template(part, values) for part in node.values)
        if isinstance(node, ast.FormattedValue):
            values.append(self.visit(node.value))
            conversion = "!" + chr(node.conversion) if node.conversion > 0 else ""
            form = ":" + self._template(node.format_spec, values) if node.format_spec else ""
            return "{" + conversion + form + "}"
        return str(ast.literal_eval(node)).replace("{", "{{").replace("}", "}}")
