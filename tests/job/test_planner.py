"""From a program to a job: its time, its notes, what it refuses, and its records."""

import math
import re
import struct
import zlib
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from els_job import stage_plan
from els_job.gcode import reader
from els_job.loading import JobOptions
from els_sim.script import read_stock
from programs import BALL, program
from two_axes import two_axis_lathe

LATHE = two_axis_lathe()
STEPS_PER_MM = 400, 1000


def planned(text, lathe=LATHE, **options):
    return JobOptions(**options).plan(reader.parse(text, Path("a.ngc"), reader.Options()), lathe)


def test_the_time_is_length_over_feed_and_the_dwells():
    plan = planned(program("G1 Z-29 F0.1;G4 P2.5;G94 F30 G2 X24 Z-31 I2 K0"))
    assert plan.time_s == pytest.approx(30 + 2.5 + math.pi / 0.5, rel=0.01)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (program("G1 X20 Z0 F0.1", first="G0 Z1"), 3, "put a G0 with both X and Z"),
        (program("G90 G0 X9 Z1;G0 Z2", first="G91 G1 Z-5 F0.1"), 2, "put a G0 with both X and Z"),
        (program("G1 Z0 F60"), 3, "60 mm a turn .* use G94"),
        (program("G94 G1 Z0 F0.05"), 3, "too slow.* use G95"),
        (program("G1 Z0 F0.1", first="G0 X-20 Z1"), 3, "add --mirror"),
        (program("G0 X20"), 3, "never leaves its first point"),
        (program("G33 Z-200 K40"), 3, "too coarse .* keep its lead to"),
        (program("G1 Z-5 F0.1;G1 X30;G0 Z1;G0 X18;G0 Z-2"), 7, "rapid would go .* through metal"),
    ],
)
def test_what_cannot_be_cut_is_refused_by_its_line(text, line, words):
    lathe = two_axis_lathe(spindle__encoder_ppr=100)
    plan = planned(text, lathe)
    assert plan.data == b""
    assert re.search(f"a.ngc.*{line}: .*{words}", plan.problems[0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (program("G94 F1000 G1 X10"), "Line 3 asks for 1000 mm/min.* cut at 324"),
        (program("G90 G0 X9 Z1;G0 Z2", first="G91 G0 X5"), "Line 2 is a rapid .* not made"),
        (program("G94 F300 G2 I-0.05 K0"), "Line 3 .* its curve"),
        (program("G1 Z0 F0.1", spindle="M3"), "timed at 300 rpm"),
        (program("G1 Z0 F0.1", spindle="S100"), "Line 3 cuts with no M3"),
        (program("G33 Z-20 K3", spindle="M3 S900"), r"line 3 is too fast .* top speed is 5\d\d "),
    ],
)
def test_nothing_is_clamped_in_silence(text, words):
    plan = planned(text, trusts_rapids=True)
    assert plan.ok
    assert re.search(words, " ".join(plan.notes))


def test_with_a_bar_it_knows_the_metal_and_the_jaws():
    assert planned(BALL, stock=read_stock("12mm long 20mm")).ok
    assert "jaws" in planned(BALL, stock=read_stock("12mm long 13mm")).problems[0]
    assert "through metal" in planned(BALL, stock=read_stock("12mm long 20mm end 2mm")).problems[0]


def test_a_job_too_big_for_the_flash_is_refused_with_a_line_to_split_it_at(monkeypatch):
    monkeypatch.setattr(stage_plan, "MOST_RECORDS", 320)
    lines = [f"G1 X{20 + at % 2} Z{-at} F0.1" for at in range(640)]
    (problem,) = planned(program(";".join(lines))).problems
    line = int(re.search(r"(\d+): the job needs 20 kB .* its 10 kB", problem)[1])
    assert 310 < line <= 323
    assert planned(program(";".join(lines[: line - 3]))).ok


@given(
    st.lists(st.tuples(st.integers(-900_000, 0), st.integers(1, 90_000)), min_size=1, max_size=9)
)
def test_the_records_add_up_to_the_program_s_last_point(points_um):
    """They are read here as docs/job-format.md says, with none of the product's names."""
    lines = ";".join(f"G1 Z{z / 1000:.3f} X{2 * x / 1000:.3f} F0.1" for z, x in points_um)
    data = planned(program(lines), trusts_rapids=True).data
    assert data[:12] == b"EJOB" + struct.pack("<2I", 1, zlib.crc32(data[12:]))
    places = [Fraction(word, 2**8) for word in struct.unpack_from("<2i", data, 20)]
    for head, sizes, _, *gains in (words[:5] for words in struct.iter_unpack("<8i", data[96:])):
        for axis in (0, 1) if head % 16 < 8 else ():
            assert abs(gains[axis]) <= 2**28
            places[axis] += Fraction(gains[axis] * (sizes % 2**14), 2**28)
    for axis in 0, 1:
        assert abs(places[axis] - Fraction(points_um[-1][axis], 1000) * STEPS_PER_MM[axis]) < 0.001
