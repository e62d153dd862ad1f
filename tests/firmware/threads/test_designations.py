import json
import math
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from els.errors import Refusal
from els.tables.series import SERIES
from els.threads import tables
from els.threads.pitch import parse_feed, parse_thread
from els_text.exact import fraction
from support import ROOT, lathe_with, source_for_micropython

INCH = Fraction(254, 10)

TYPED = {  # what people type: the name, and the pitch in millimetres
    "M8": ("M8", "1.25"),
    "m8 x 1": ("M8x1", 1),
    "M10×1,25": ("M10x1.25", "1.25"),
    "M10-1.5-6g": ("M10x1.5", "1.5"),
    "M8x1 6H/5g6g": ("M8x1", 1),
    "M6 fine": ("M6x0.75", "0.75"),
    "1/4-20": ("1/4-20", INCH / 20),
    '1/4"-20 UNC-2A': ("1/4-20UNC", INCH / 20),
    ".250 x 28 tpi": ("1/4-28", INCH / 28),
    "#10-32": ("#10-32", INCH / 32),
    "10-32": ("#10-32", INCH / 32),
    "No. 4 UNC": ("#4-40UNC", INCH / 40),
    "0-80": ("#0-80", INCH / 80),
    "1-8": ("1-8", INCH / 8),
    "1-64": ("#1-64", INCH / 64),
    '4"-40': ("4in-40", INCH / 40),
    "1-1/2-6": ("1-1/2-6", INCH / 6),
    "2-4 1/2": ("2-4.5", INCH / Fraction("4.5")),
    "4-1/2 tpi": ("4.5tpi", INCH / Fraction("4.5")),
    "1 3/8 BSW": ("1-3/8BSW", INCH / 6),
    "Whitworth 1⅜": ("1-3/8BSW", INCH / 6),
    "1 1/8-12 whit": ("1-1/8-12Whit", INCH / 12),
    "1/2 BSW": ("1/2BSW", INCH / 12),
    "1/2 UNC": ("1/2-13UNC", INCH / 13),
    "2 UNC": ("2-4.5UNC", INCH / Fraction("4.5")),
    "G1/2": ("G1/2", INCH / 14),
    "G 1/8 A": ("G1/8", INCH / 28),
    "1/4 BSP": ("G1/4", INCH / 19),
    "1/8 NPT": ("1/8NPT", INCH / 27),
    "1 NPT": ("1NPT", INCH / Fraction("11.5")),
    "1-11 1/2 NPT": ("1NPT", INCH / Fraction("11.5")),
    "2BA": ("2BA", "0.81"),
    "BA 3": ("3BA", "0.73"),
    "1/2 Acme": ("1/2-10Acme", INCH / 10),
    "3/4-8 ACME-2G": ("3/4-8Acme", INCH / 8),
    "Tr 20 x 4-7e": ("Tr20x4", 4),
    "1,5\u2009mm": ("1.5mm", "1.5"),
}

REFUSED = {  # the error's name, and what its sentence must offer
    "": ("no_pitch", "M10"),
    "12": ("no_unit", "12 could be 12mm or 12tpi;"),
    "1/2": ("no_unit", "1/2mm, 1/2tpi, 1/2-13UNC, 1/2-20UNF, 1/2BSW, 1/2BSF, G1/2, 1/2NPT"),
    "#10": ("ambiguous", "#10-24UNC or #10-32UNF"),
    "M8 fine": ("ambiguous", "M8x1 or M8x0.75"),
    "M35": ("ambiguous", "M35x1.5"),
    "Tr20": ("ambiguous", "Tr20x4 or Tr20x2"),
    "2 UNF": ("ambiguous", "#2 UNF"),
    "M13": ("unknown_thread", "add the pitch"),
    "30BA": ("unknown_thread", "0 to 16"),
    "1/2-13 BSW": ("bad_pitch", "has 12 tpi, not 13"),
    "M8x30": ("bad_pitch", "not a length"),
    "Tr8x8": ("bad_pitch", "starts N"),
    "Tr20x7(P4)": ("bad_pitch", "whole pitches"),
    "Tr20x8(P4) starts 3": ("bad_pitch", "Tr20x4 starts 3"),
    "M8x-1": ("bad_number", "M10x1.25"),
    "mod -1": ("bad_pitch", "above zero"),
    "M8 lh rh": ("bad_pitch", "one hand"),
    "0.1234567890123mm": ("bad_number", "too many digits"),
    "30mm x 4": ("bad_unit", "M10"),
    "W30x4mm": ("bad_number", "not a size"),
    "banana": ("bad_number", "1/2-13"),
}

TABLES = list(SERIES)
SIZES = ["0", "1", "2", "4", "8", "10", "1.6", "1/2", "1 3/8", "1-1/4", ".19", "4/3", "20", "60"]
COUNTS = ["1", "1.5", "4", "4 1/2", "8/3", "13", "32", "64", "8(P4)", "Ph3P1.5", "0.3333333"]
SERIES = ["", "UNC", "UNF", "UNS", "BSW", "BSF", "whit", "NPT", "BSP", "BA", "Acme", "mod", "dp"]
SERIES += ["UNEF", "UNJF", "BSPT", "NPTF", "BSCy", "ME", "GHT", " stub acme", " B.S.W."]
PARTS = [
    ["", "", "M", "MF", "Tr", "G", "#", "W", "worm ", "Rp", "PG", "MJ", "\u041c"],
    SIZES,
    ["", "", '"', " ", "mm"],
    ["", *(sign + count for sign in "-x" for count in COUNTS)],
    [*SERIES, "mm", "tpi", "in", "thou", " fine"],
    ["", "", "-6g", " lh", "-LH", " 2 starts", " starts 3"],
]
near_misses = st.tuples(*map(st.sampled_from, PARTS)).map("".join)
scraps = st.sampled_from([scrap for part in PARTS for scrap in part] + list("-/.,(p½\x1c\u2003"))
any_text = near_misses | st.lists(scraps, max_size=7).map("".join) | st.text(max_size=120)


def facts(thread):
    return {key: str(value) for key, value in vars(thread).items() if key != "note"}


def every_listed_name():
    spelling = {"M": "M{}", "MF": "M{}x{}", "Tr": "Tr{}x{}", "G": "G{}"}
    spelling |= {"BSCy": "{}-{} BSCy", "ME": "{}x{} ME"}
    return [
        spelling.get(series, "{} " + series).format(size, pitch)
        for series in TABLES
        for size in tables.sizes(series)
        for pitch in tables.listed(series, size)
    ]


@pytest.mark.parametrize("typed", TYPED)
def test_a_thread_is_read_as_people_type_it(typed):
    name, pitch_mm = TYPED[typed]
    thread = parse_thread(typed)
    assert (thread.name, fraction(thread.pitch_mm)) == (name, Fraction(pitch_mm))
    assert (thread.starts, thread.hand, thread.pi_error_ppb) == (1, "right", None)


@pytest.mark.parametrize(
    ("typed", "lead_mm", "starts", "hand"),
    [
        ("Tr20x8(P4) LH", 8, 2, "left"),
        ("Tr60x18(P9)", 18, 2, "right"),
        ("M16xPh3P1.5-6H-LH", 3, 2, "left"),
        ("M8x1LH", 1, 1, "left"),
        ("M10 starts 4 lh", 6, 4, "left"),
        ("1/2-10 acme 5 start", INCH / 2, 5, "right"),
    ],
)
def test_starts_and_hand_are_read_from_the_designation(typed, lead_mm, starts, hand):
    thread = parse_thread(typed)
    assert (fraction(thread.lead_mm), thread.starts, thread.hand) == (lead_mm, starts, hand)


@pytest.mark.parametrize("typed", REFUSED)
def test_a_doubtful_name_is_refused_with_its_readings_or_its_remedy(typed):
    with pytest.raises(Refusal) as caught:
        parse_thread(typed)
    assert caught.value.name == REFUSED[typed][0]
    assert REFUSED[typed][1] in caught.value.sentence


@pytest.mark.parametrize(
    ("typed", "pitch_mm"),
    [
        ("1.5mod", 1.5 * math.pi),
        ("module 2", 2 * math.pi),
        ("worm m2", 2 * math.pi),
        ("16 DP", math.pi * 25.4 / 16),
    ],
)
def test_a_worm_states_its_error_and_fits_the_follower(typed, pitch_mm):
    worm = parse_thread(typed)
    assert worm.pi_error_ppb == round((fraction(worm.pitch_mm) / pitch_mm - 1) * 1e9)
    steps = lathe_with().steps_per_count(worm)
    assert max(abs(steps.numerator), steps.denominator) < 2**28


def assert_name_reads_back(thread, starts, left_hand):
    assert " " not in thread.name
    stored = f"{thread.name} {'lh' if thread.left_hand else ''} starts {thread.starts}"
    assert facts(parse_thread(stored)) == facts(thread)
    if thread.pitch_mm * starts <= 200:
        changed = parse_thread(f"{thread.name} {'lh' * left_hand} starts {starts}")
        assert (changed.name, changed.lead_mm) == (thread.name, thread.pitch_mm * starts)


def test_every_listed_thread_reads_back_from_its_name():
    for typed in [*every_listed_name(), *TYPED, "Tr20x8(P4) LH", "16dp", "4/3mod"]:
        assert_name_reads_back(parse_thread(typed), 3, True)


@settings(max_examples=1500)
@given(any_text, st.integers(1, 64), st.booleans())
@example("0.123456789012mm", 1, False)
@pytest.mark.slow
def test_any_text_is_refused_in_plain_words_or_reads_back_from_its_name(text, starts, left_hand):
    for parse in (parse_thread, parse_feed):
        try:
            thread = parse(text)
        except Refusal as refusal:
            assert refusal.sentence.isascii() or not text.isascii()
            assert "\n" not in refusal.sentence
            if parse is parse_thread and text.isascii() and refusal.sentence.startswith("'"):
                assert refusal.sentence.startswith(f"'{' '.join(text.split())}' is not")
            continue
        if thread.is_feed:
            assert parse_feed(thread.name).pitch_mm == thread.pitch_mm
        else:
            assert_name_reads_back(thread, starts, left_hand)


ANSWERS = """
import json, sys
sys.path.insert(0, sys.argv[1])
from els.errors import Refusal
from els.threads.pitch import parse_thread
parse_thread("1.5mm")
print("els.threads.tables" in sys.modules)
for line in sys.stdin:
    text = "".join(chr(code) for code in json.loads(line))
    try:
        t = parse_thread(text)
        print(t.name, t.lead_mm, t.starts, t.hand, t.series, t.pi_error_ppb)
    except Refusal as refusal:
        print(refusal.name)
"""


def answers(python, source, texts):
    lines = "".join(json.dumps([ord(letter) for letter in text]) + "\n" for text in texts)
    command = [python, "-c", ANSWERS, source]
    return subprocess.run(command, input=lines, text=True, capture_output=True, check=True).stdout


@pytest.mark.slow
def test_micropython_reads_alike_and_loads_the_tables_only_for_a_name(tmp_path):
    micropython = shutil.which("micropython", path=Path(sys.executable).parent)
    if not micropython:
        pytest.skip("there is no micropython beside this Python")
    texts = [*TYPED, *REFUSED, *every_listed_name()]

    @settings(max_examples=1000)
    @given(any_text)
    def collect(text):
        texts.append(text)

    collect()
    on_board = answers(micropython, source_for_micropython(tmp_path), texts).splitlines()
    assert on_board == answers(sys.executable, str(ROOT / "firmware"), texts).splitlines()
    assert (on_board[0], len(on_board)) == ("False", len(texts) + 1)
