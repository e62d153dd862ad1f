"""numpy's own integer has 32 bits on armv7, and on Windows before numpy 2: 2.1 s of nanoseconds.

An index has 32 bits on armv7 too, and `repeat` takes no wider count. Neither shows on the
computers that run these tests, so the source is held to naming its types.
"""

import ast

import pytest

from support import ROOT

FOLDERS = [
    *(f"sim/els_sim/{name}" for name in ("signals", "lathe", "captures", "emulator", "bench")),
    *(f"sim/els_sim/{name}" for name in ("engines", "judge", "soak")),
    "host/els_host/verify",
]
IN_FLOATS = ("judge/work/", "judge/recording.py")  # they draw and measure, and count nothing
TYPE_AT = {"array": 1, "full": 2, "arange": 3, "ravel": 9}  # the argument; ravel has none


def leaves_the_width_open(call):
    name, owner = call.func.attr, ast.unparse(call.func.value)
    given = [*call.args, *(keyword.value for keyword in call.keywords)]
    if any(ast.unparse(each) in ("int", "np.int_") for each in given):
        return owner == "np" or name == "astype"
    if name == "repeat":
        counts = call.args[owner == "np"]
        return not (isinstance(counts, ast.Constant) or "np.intp" in ast.unparse(counts))
    is_typed = any(keyword.arg == "dtype" for keyword in call.keywords)
    return owner == "np" and name in TYPE_AT and not is_typed and len(call.args) <= TYPE_AT[name]


def open_widths(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    methods = (call for call in calls if isinstance(call.func, ast.Attribute))
    return [
        f"{call.lineno}: {ast.unparse(call)}" for call in methods if leaves_the_width_open(call)
    ]


@pytest.mark.parametrize(
    "line",
    ["np.arange(9)", "np.array([ns])", "np.zeros(1, int)", "x.astype(int)", "x.repeat(steps)"],
)
def test_a_width_that_is_left_open_is_found(line):
    assert open_widths(line)


@pytest.mark.parametrize("folder", FOLDERS)
def test_times_and_counts_have_the_same_width_on_every_computer(folder):
    found = [
        f"{path.name}:{call}"
        for path in sorted((ROOT / folder).rglob("*.py"))
        if not any(part in path.as_posix() for part in IN_FLOATS)
        for call in open_widths(path.read_text(encoding="utf-8"))
    ]
    assert found == []
