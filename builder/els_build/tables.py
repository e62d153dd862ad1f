"""Keeps els/tables/ out of the board's RAM. A dict goes to a file; any other value is folded in."""

import ast
import importlib
import json
from typing import Any

from els.table_file import PLACE_DIGITS, SLOT_BYTES, first_slot
from els_build import listing
from els_build.slim import Folder

FOLDER, DATA, READER = "tables/", "table_file.txt", "table_file.py"
_PACKAGE, _READER_MODULE = "els.tables", "els.table_file"
_SLOTS_A_KEY = 4  # so that few keys need a second look
# At power-up, so that a look-up needs no search of the file system, and little memory.
_OPENING = 'file = open(__file__.rsplit(".", 1)[0] + ".txt", "rb")'


def take_out(modules: listing.Modules) -> str:
    """Gives the text of the file. The reader's module gains a `Table` for each dict."""
    dicts: dict[str, dict[Any, Any]] = {}
    for tree in modules.values():
        _TableFolder(dicts).visit(tree)
    data, lines = "null", [_OPENING]  # an empty slot leads to that
    for name, table in dicts.items():
        data, place, slots = _with_table(data, table)
        lines.append(f"{name} = Table(file, {place}, {slots})")
    if dicts:
        body = modules[READER].body
        body += ast.increment_lineno(ast.parse("\n".join(lines)), body[-1].end_lineno or 0).body
    return data


def _with_table(data: str, table: dict[Any, Any]) -> tuple[str, int, int]:
    count = _SLOTS_A_KEY * len(table)
    slots, records = [(0, len("null"))] * (count + 1), {count: list(table)}
    for key, value in table.items():
        slot = first_slot(key, count)
        while slot in records:
            slot = (slot + 1) % count
        records[slot] = [key, value]
    for slot, record in records.items():
        text = json.dumps(record, separators=(",", ":"))
        slots[slot], data = (len(data) + 1, len(text)), data + "\n" + text
    index = "".join(
        f"{at:0{PLACE_DIGITS}}{size:0{SLOT_BYTES - PLACE_DIGITS}}" for at, size in slots
    )
    return data + "\n" + index, len(data) + 1, count


class _TableFolder(Folder):
    def __init__(self, dicts: dict[str, dict[Any, Any]]) -> None:
        super().__init__()
        self._dicts = dicts

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if not (node.module and f"{node.module}.".startswith(_PACKAGE + ".")):
            return node
        is_a_module, in_flash = node.module == _PACKAGE, []
        for alias in node.names:
            table = importlib.import_module(node.module + f".{alias.name}" * is_a_module)
            value = table if is_a_module else getattr(table, alias.name)
            if isinstance(value, dict):
                self._dicts[alias.name] = value
                in_flash.append(alias)
            else:
                self.values[alias.asname or alias.name] = value
        node.module, node.names = _READER_MODULE, in_flash
        return node if in_flash else None
