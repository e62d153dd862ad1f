"""Whatever the product shows its owner can be looked up, and the pages quote nothing else."""

import ast
import re

from els.panel import job_view, readout
from els.tables.faults import FAULTS
from els.tables.messages import PANEL_WORDS
from support import ROOT

FIGURE = " .-0123456789"
# Seven segments could draw these: two pages' inner names, a command, half of `Jr`, two alphabets.
NEVER_SHOWN_ALONE = {"SIdE", "End", "run", "r", readout._LETTERS.strip(FIGURE)}
NEVER_SHOWN_ALONE.add(job_view._LOOKALIKES.strip(FIGURE))


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def quoted(text):
    return re.findall(r"`([^`\n]+)`", text)


def panel_texts():
    """Every string in the panel's source, with the parts of an f-string apart."""
    return {
        node.value
        for path in ROOT.glob("firmware/els/panel/*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }


def test_the_panels_page_has_every_word_that_the_display_can_show():
    texts = panel_texts() | set(PANEL_WORDS.values())
    drawable = {text.strip(FIGURE) for text in texts if set(text) <= set(readout._LETTERS)}
    assert {"StoP", "touch", "no PArtS"} <= drawable
    explained = {word.strip(FIGURE) for word in quoted(page("panel.md"))}
    assert drawable - NEVER_SHOWN_ALONE - explained == set()


def test_troubleshooting_has_every_fault_beside_the_panels_word_for_it():
    rows = [quoted(row) for row in page("troubleshooting.md").splitlines() if row.startswith("| `")]
    for name in FAULTS:
        wanted = {name, PANEL_WORDS.get(name, name)}
        assert any(wanted <= set(row) for row in rows), name


def test_troubleshooting_quotes_only_messages_that_the_product_has():
    first_cells = re.findall(r"(?m)^\| (`.*?`) \|", page("troubleshooting.md"))
    messages = {message for cell in first_cells for message in quoted(cell)}
    assert "no board was found" in messages
    folders = ("firmware/els", "host/els_host/board", "host/els_host/console")
    source = "".join(
        path.read_text("utf-8") for at in folders for path in ROOT.glob(f"{at}/**/*.py")
    )
    assert [message for message in messages if message not in source] == []
