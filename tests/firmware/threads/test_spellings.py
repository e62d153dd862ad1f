"""Names as machinists write them, and the hints that a doubtful one gets."""

import itertools
import re
from fractions import Fraction

import pytest

from els.errors import Refusal
from els.lathe import store
from els.memory import last_pitch
from els.threads import tables
from els.threads.pitch import parse_thread
from els_text.exact import fraction
from spellings import AMBIGUOUS, INCH, READ
from support import els
from two_axes import TwoAxes
from workshop import Shop

# Threads per inch. docs/threads.md names the sources.
PUBLISHED = {
    "UNEF": "#12 32 1/4 32 5/16 32 3/8 32 7/16 28 1/2 28 9/16 24 5/8 24 11/16 24 3/4 20 13/16 20"
    " 7/8 20 15/16 20 1 20 1-1/16 18 1-1/8 18 1-3/16 18 1-1/4 18 1-5/16 18 1-3/8 18 1-7/16 18"
    " 1-1/2 18 1-9/16 18 1-5/8 18 1-11/16 18",
    "BSCy": "1/8 40 5/32 32 3/16 32 7/32 26 1/4 26 9/32 26 5/16 26 3/8 26 7/16 20,26 1/2 20,26"
    " 9/16 20,26 5/8 20,26 11/16 20,26 3/4 20,26",
    "ME": "1/8 40 5/32 40 3/16 40 7/32 40 1/4 32,40 9/32 32,40 5/16 32,40 3/8 32,40 7/16 32,40"
    " 1/2 32,40",
    "BSB": "1/8 26 1/4 26 3/8 26 1/2 26 5/8 26 3/4 26 7/8 26 1 26 1-1/8 26 1-1/4 26 1-1/2 26",
    "PG": "7 20 9 18 11 18 13.5 18 16 18 21 16 29 16 36 16 42 16 48 16",
    "Acme": "1/4 16 5/16 14 3/8 12 7/16 12 1/2 10 5/8 8 3/4 6 7/8 6 1 5 1-1/8 5 1-1/4 5 1-3/8 4"
    " 1-1/2 4 1-3/4 4 2 4 2-1/4 3 2-1/2 3 2-3/4 3 3 2 3-1/2 2 4 2",
}
# Each inch series, and the table whose counts it must keep to; a form takes any count.
TABLE_OF = {name: name for name in "UNC UNF UNEF BSW BSF G NPT PG GHT".split()}  # noqa: SIM905
TABLE_OF |= {"UNJC": "UNC", "UNJF": "UNF", "UNJEF": "UNEF", "R": "G", "Rp": "G"}
TABLE_OF |= dict.fromkeys(("NPTF", "NPS", "NPSM", "NPSF", "NPSH"), "NPT")
ANY_COUNT = ("UN", "UNJ", "Whit", "BSB", "BSCy", "ME", "Acme", "StubAcme")
SIZES = sorted({size for name in [*TABLE_OF, *ANY_COUNT] for size in tables.sizes(name)})


def written(size, series):
    return series + size if series in ("G", "R") else f"{size} {series}"


def refusal_of(typed):
    try:
        parse_thread(typed)
    except Refusal as refusal:
        return refusal
    return None


def offered(refusal):
    """The threads that a refusal tells you to type; not those that only show the way to write."""
    if found := re.search(r"could be (.*); type one|if you mean (.*), type", refusal.sentence):
        return re.split(", | or ", found[1] or found[2])
    found = re.search(r"; type (?!one like|it as)(.*)", refusal.sentence)
    return found[1].split(", or ") if found else []


@pytest.mark.parametrize("typed", READ)
def test_a_name_is_read_as_it_is_written_and_comes_back_after_a_restart(typed):
    thread = parse_thread(typed)
    assert (thread.name, fraction(thread.pitch_mm), thread.hand) == READ[typed]
    again = parse_thread(thread.name)
    for fact in ("name", "pitch_mm", "series", "diameter_mm"):
        assert getattr(again, fact) == getattr(thread, fact)


def test_a_gas_bottles_thread_is_millimetres_across():
    for typed in ("W21.8-14", "W 21.8x1/14"):
        assert fraction(parse_thread(typed).diameter_mm) == Fraction("21.8")
    assert fraction(parse_thread("W6-4").diameter_mm) == 6 * INCH


def test_a_size_that_may_be_millimetres_gives_its_pitch_and_no_diameter():
    thread = parse_thread("20-8 Acme")
    assert (thread.series, thread.diameter_mm) == ("Acme", None)
    assert "diameter is unknown" in thread.note.text()


@pytest.mark.parametrize(("stored", "tpi"), [("10-1.5", "1.5"), ("20-4Acme", 4), ("21.8-14", 14)])
def test_a_stored_name_that_is_now_doubtful_keeps_the_pitch_that_it_had(stored, tpi):
    thread = last_pitch.decode(store.encode({"pitch": stored + " lh starts 2"}))
    assert (fraction(thread.pitch_mm), thread.starts) == (INCH / Fraction(tpi), 2)
    assert thread.left_hand


@pytest.mark.parametrize(
    "command", [("thread",), ("gears", "--screw", "8tpi", "--wheels", "7x"), ("sim",)]
)
def test_each_command_says_that_a_screws_size_was_taken_as_a_pitch(command):
    outcome = els(*command, '1/8"')
    assert outcome.status == 0
    assert "a 1/8 in screw needs its series" in outcome.out + outcome.err


@pytest.mark.parametrize("typed", AMBIGUOUS)
def test_a_name_with_two_readings_is_refused_with_both(typed):
    refusal = refusal_of(typed)
    assert refusal.name == "ambiguous"
    assert AMBIGUOUS[typed] in refusal.sentence


def test_no_mixed_size_that_has_lost_its_space_is_read_as_another():
    for series, size in itertools.product(TABLE_OF, SIZES):
        run_together = size.replace("-", "")
        if "-" in size and tables.listed(TABLE_OF[series], size):
            top, bottom = map(int, run_together.split("/"))
            if top > bottom:  # 11/16 is a size of its own
                readings = offered(refusal_of(written(run_together, series)))
                assert any(size in reading for reading in readings), (series, size)


@pytest.mark.parametrize("series", PUBLISHED)
def test_a_table_is_the_published_one(series):
    ours = [f"{size} {','.join(tables.listed(series, size))}" for size in tables.sizes(series)]
    assert " ".join(ours) == PUBLISHED[series]


@pytest.mark.parametrize("series", ["", *TABLE_OF, *ANY_COUNT])
def test_no_hint_names_a_thread_of_another_size_or_count(series):
    hints = 0
    for size, count in itertools.product(SIZES, ("", "-19", "-32")):
        typed = written(size + count, series)
        refusal = refusal_of(typed)
        if refusal and refusal.name not in ("bad_number", "bad_unit"):
            assert "like" not in refusal.sentence, typed
        for hint in offered(refusal) if refusal else []:
            hints += 1
            thread = parse_thread(hint)
            assert size.lstrip("#") in hint, (typed, hint)
            if not thread.series or thread.series == "M":
                continue
            tpi = INCH / fraction(thread.pitch_mm)
            table = TABLE_OF.get(thread.series, thread.series.removeprefix("Stub"))
            key = "#" + size.lstrip("#") if hint.startswith("#") else size
            right = [Fraction(each) for each in tables.listed(table, key)]
            if count and thread.series not in TABLE_OF:
                right = [-int(count)]
            assert tpi in right, (typed, hint)
    assert hints or series in (*ANY_COUNT, "UNEF", "UNJEF")


def test_no_hint_names_a_metric_thread_of_another_size_or_pitch():
    hints = 0
    for size, (way, table) in itertools.product(
        range(1, 102), [("M{}", "MF"), ("M{} fine", "MF"), ("Tr{}", "Tr"), ("MJ{}", "")]
    ):
        if refusal := refusal_of(way.format(size)):
            assert not re.search(r"x\d", refusal.sentence) or offered(refusal)
            for thread in map(parse_thread, offered(refusal)):
                hints += 1
                assert thread.diameter_mm == size
                assert fraction(thread.pitch_mm) in map(Fraction, tables.listed(table, str(size)))
    assert hints > 100


@pytest.mark.parametrize(
    "typed",
    ["2.5 NH", "M99x", "M14x1L", "Tr", "1/2 NPT Male", "1/2-13 UNC 2A x 1.5", "BA Two", "Mod Two"],
)
def test_a_name_that_cannot_be_read_is_quoted_as_it_was_typed(typed):
    assert refusal_of(typed).sentence.startswith(f"'{typed}' is not")


@pytest.mark.parametrize("typed", ["11/4 BSW", "W30X2", "10 X 1.5"])
def test_a_name_with_two_readings_is_quoted_as_it_was_typed(typed):
    assert refusal_of(typed).sentence.startswith(f"{typed} could be")


@pytest.mark.parametrize(("typed", "starts"), [("M10 two start", 2), ("Tr20x4 Four-Start LH", 4)])
def test_starts_may_be_counted_in_words(typed, starts):
    assert parse_thread(typed).starts == starts


def test_a_bad_number_of_starts_is_named_on_either_side_of_the_word():
    for typed in ("M10 2.5 starts", "M10 starts 2.5"):
        assert refusal_of(typed).sentence.startswith("starts cannot be '2.5'")


@pytest.mark.parametrize(
    ("typed", "note"),
    [
        ('1/4"', "# that is a pitch of 6.35 mm; a 1/4 in screw needs its series, like 1/4-20UNC"),
        ("3/8 in lh", "a 3/8 in screw"),
        ("0.25in", None),
        ('1/20"', None),
    ],
)
def test_a_size_typed_as_a_pitch_is_set_with_a_note(typed, note):
    shop = Shop()
    shop.ask(f"pitch {typed}")
    notes = [line for line in shop.unasked if line.startswith("#")]
    assert [note in line for line in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("typed", "depth_mm", "taper"),
    [
        ("R1/2", 1.162, 1 / 16),
        ("Rc1/2", 1.162, 1 / 16),
        ("Rp1/2", 1.162, 0),
        ("1/2 NPS", 0.05714 * 25.4, 0),
        ("W21.8-14", 1.162, 0),
        ("3/8 x 26 BSCy", (0.375 - 0.334) / 2 * 25.4, 0),
        ("1/2-10 stub acme", (0.5 - 0.42) / 2 * 25.4, 0),
    ],
)
def test_a_cycle_takes_the_depth_and_the_taper_of_the_family(typed, depth_mm, taper):
    plan = TwoAxes(f"diameter 20mm; pitch {typed}").ask("cycle thread to -16mm")
    assert float(plan["depth_mm"]) == pytest.approx(depth_mm, abs=0.001)
    assert float(Fraction(plan["taper"].replace(":", "/").replace("none", "0"))) == taper


def test_a_dryseal_thread_is_cut_only_to_a_depth_that_is_given():
    shop = TwoAxes("diameter 20mm; pitch 1/2-14 NPTF")
    assert "Dryseal thread; add depth" in shop.sim.send("cycle thread to -16mm")
    plan = shop.ask("cycle thread to -16mm depth 1.35mm")
    assert float(plan["depth_mm"]) == 1.35
    assert Fraction(plan["taper"].replace(":", "/")) == Fraction(1, 16)


def test_a_refused_move_or_cycle_quotes_what_was_typed():
    shop = TwoAxes("diameter 20mm; pitch M10")
    assert "takes no Quickly" in shop.sim.send("cycle thread to -16mm Quickly")
    assert "'5 Furlongs'" in shop.sim.send("limit left 5 Furlongs")
    assert shop.ask("CYCLE Thread TO -16MM Infeed RADIAL")["infeed"] == "radial"
