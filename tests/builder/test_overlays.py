"""The modules that take turns in RAM, and the tables that stay in flash."""

import ast
import io
import json
import re

import pytest

from els.table_file import Table
from els.tables import commands, messages, overlays, series, settings
from els_build import contents, tables

TREES = {
    "els." + path[:-3].replace("/", "."): ast.parse(source)
    for path, source in contents.sources().items()
    if path.endswith(".py")
}
OVERLAYS = set(overlays.RIVALS[""])


@pytest.mark.parametrize("module", TREES)
def test_an_overlay_is_held_only_by_one_that_is_needed_with_it(module):
    """It would not be freed, and the next import would make a second copy."""
    imports = [node for node in TREES[module].body if isinstance(node, ast.ImportFrom)]
    held = {node.module for node in imports}
    held |= {f"{node.module}.{each.name}" for node in imports for each in node.names}
    assert not held & set(overlays.RIVALS.get(module, OVERLAYS))


def test_whatever_is_loaded_by_name_is_a_module_of_the_build():
    of_commands = {"els.console." + row.module for row in commands.COMMANDS.values()}
    named = re.findall(r"\('(els\.[\w.]+)'\)", "".join(contents.sources().values()))
    assert "els.motion.held_jog" in named
    assert {*OVERLAYS, *overlays.PART_MODULES.values(), *of_commands, *named} <= TREES.keys()


def test_no_sentence_of_the_catalogue_is_in_the_boards_code():
    code = b"".join(data for path, data in contents.firmware_files().items() if ".mpy" in path)
    causes = [row[3][0][0].encode() for row in messages.MESSAGES.values()]
    assert [cause for cause in causes if len(cause) > 12 and cause in code] == []


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("MESSAGES", messages.MESSAGES),
        ("COMMANDS", commands.COMMANDS),
        ("SERIES", series.SERIES),
        ("SETTINGS", settings.SETTINGS),
    ],
)
def test_a_table_reads_from_its_file_as_its_source_has_it(name, source):
    built = contents.firmware()
    short = built.spellings.get(name, name)
    place, slots = re.search(
        rf"{short} = \w+\(\w+, (\d+), (\d+)", built.sources[tables.READER]
    ).groups()
    table = Table(io.BytesIO(built.sources[tables.DATA].encode()), int(place), int(slots))
    assert [[key, table[key]] for key in table] == json.loads(json.dumps(list(source.items())))
    assert not any(f"no such key {number}" in table for number in range(500))
    with pytest.raises(KeyError):
        table["none"]
