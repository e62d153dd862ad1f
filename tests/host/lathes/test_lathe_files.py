import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from els.errors import Refusal
from els.threads.pitch import parse_thread
from els_build import boards, resources
from els_host.lathes import lathe_writer, lathefile
from support import els, lathe_with, refused, shared

LEAST = (
    '[spindle]\nencoder_ppr = 600\n[leadscrew]\npitch = "1.5 mm"\n[motor]\nsteps_per_rev = 800\n'
)
EXAMPLE = lathe_with()
RATIOS = {
    "g0602": "16875/32512",
    "g9972": "5625/16256",
    "pm1022v": "45/127",
    "wm280v": "3/8",
    "mx210": "1/2",
}


def parse(text):
    return lathefile.parse(text, Path("my.toml"))


@pytest.mark.parametrize("profile", RATIOS)
def test_a_conversions_profile_has_its_published_ratio(profile):
    assert str(lathe_with(profile).steps_per_count(parse_thread("1.5mm"))) == RATIOS[profile]


@pytest.mark.parametrize("profile", RATIOS)
def test_a_conversions_profile_has_its_owners_figures(profile):
    assert lathe_with(profile).values == lathe_with(shared(f"lathes/{profile}.toml")).values


def test_every_profile_is_listed_and_says_what_to_check():
    listed = els("lathes", "--json").json["lathes"]
    assert {row["profile"] for row in listed} >= {*RATIOS, "7x-inch", "7x-metric", "south-bend-9"}
    for row in listed:
        printed = els("lathes", row["profile"]).out
        assert "# Check: " + row["check"][:20] in printed
        assert parse(printed).lathe.name == row["name"]
    assert "the nearest is g0602" in refused("lathes", "g602")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('\nboard = "uno"\n' + LEAST, "my.toml:2: there is no board uno; use one of pico"),
        (
            LEAST + "max_rmp = 5",
            "my.toml:7: there is no key motor.max_rmp; the nearest is motor.max",
        ),
        (LEAST + "steps_per_rev = 5", "my.toml:7: steps_per_rev is given twice"),
        (LEAST + "gearing = 20:60", 'my.toml:7: this value needs quotes; write gearing = "20:60"'),
        (LEAST + "gearing = “20:60”", "my.toml:7: these quotes are curly"),
        (f"```toml\n{LEAST}```", "my.toml:1: this line was copied from around an example"),
        (LEAST + '[gears]\nmesh = "135-70"', "my.toml:8: gears.mesh cannot be '135-70'"),
        (LEAST + "[driver]\ninvert_dir = True", "my.toml:8: True must be in lower case"),
        (LEAST + "start_rpm = 700", "my.toml:7: motor.start_rpm (700) is above"),
        (LEAST + "[gears]\nwheels = [20, 0]", "my.toml:8: "),
        ("driver = { pulse = 2.5 }\n" + LEAST, "my.toml:1: driver.pulse: 2.5 needs a unit"),
        ("name = [1]\n" + LEAST, "my.toml:1: that is not one plain value"),
        ("name = " + "[" * 5000, "my.toml"),
        ("name = " + "9" * 5000, "my.toml"),
        ("name = 0x" + "f" * 5000, "my.toml"),
        ("", "my.toml: spindle.encoder_ppr is missing"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named_with_its_line(text, message):
    with pytest.raises(Refusal, match=re.escape(message)):
        parse(text)


DOTTED = ".".join("a" * 20_000)


@pytest.mark.parametrize(
    ("monster", "cause"),
    [
        (f"{DOTTED} = 1", "too many dots"),
        (f"[{DOTTED}]", "too many dots"),
        (f"[[{DOTTED}]]", "too many dots"),
        (f"x = {{ {DOTTED} = 1 }}", "too many dots"),
        ('"a" . ' * 9000 + "a = 1", "too many dots"),
        (f"""x = {{ a = '#\\', b = "'\\"#", {DOTTED} = 1 }}""", "too many dots"),
        (f'x = {{ a = """"#"""", {DOTTED} = 1 }}', "too many dots"),
        ("x = " + "{a=" * 150 + "{}" + "}" * 150, "nested too deeply"),
        ("x = " + "[" * 20_000 + "]" * 20_000, "nested too deeply"),
        ("x = {" + ",".join(f"a.b{n}={{}}" for n in range(5000)) + "}", "far more keys"),
    ],
    ids=range(10),
)
def test_a_monstrous_file_is_refused_before_any_parser_meets_it(monkeypatch, monster, cause):
    for parser in ("tomllib.loads", "tomlkit.parse"):
        monkeypatch.setattr(parser, lambda text: pytest.fail("it was parsed"))
    with pytest.raises(Refusal, match=f"^my.toml:7: .*{cause}"):
        parse(LEAST + monster)
    with pytest.raises(Refusal, match=cause):
        lathe_writer.render(EXAMPLE, LEAST + monster)


@pytest.mark.parametrize(
    "line",
    [
        "a" * 40_000 + " = x y",
        'gearing = "' + "23:29," * 7000 + '"',
        'max_rpm = """\n' + "[" * 40_000 + '"""',
        "[gears]\nwheels = [" + '"1-1000",' * 5000 + "]",
        "x = {" + ("a" * 20_000 + "=1,") * 2 + "}",
    ],
    ids=range(5),
)
def test_an_endless_key_or_value_is_refused_in_a_short_line(tmp_path, line):
    (file := tmp_path / "my.toml").write_text(LEAST + line, encoding="utf-8")
    assert len(refused("sim", "1mm", "--lathe", file)) < len(str(file)) + 200


def test_dots_and_brackets_in_comments_and_names_are_only_text():
    clutter = "." * 12 + "[{" * 12
    for quote in ('"', "'", '"""', "'''"):
        text = f"# {clutter * 50}\nname = {quote}{clutter}{quote}  # {clutter}\n{LEAST}"
        assert parse(text).lathe.name == clutter


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_as_people_save_it_reads_as_a_clean_one(tmp_path, encoding):
    untidy = LEAST.upper().replace("1.5 ", "1,5").replace(" =", "\u00a0=").replace("800", '"800"')
    untidy += '[Driver]\npulse = "2½ µs"\n'
    (file := tmp_path / "my.toml").write_bytes(untidy.replace("\n", "\r\n\r\n").encode(encoding))
    assert lathefile.load(str(file)).lathe.values == parse(LEAST).lathe.values


WHOLE = lathe_writer.render(lathe_with()) + "\n[gears]\nwheels = [20, 40]\nmargin = 10\n"
SCRAPS = st.sampled_from(
    [*"\n\"'[]{}=.,:/#-0% \\", "inf", "nan", "1e999", "1979-05-27", "[[motor]]"]
)


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.integers(0, len(WHOLE)), st.integers(0, 8), SCRAPS | st.text(max_size=4)),
        min_size=1,
        max_size=3,
    )
)
def test_a_mangled_file_is_read_or_refused_by_name(edits):
    text = WHOLE
    for at, length, scrap in edits:
        text = text[:at] + scrap + text[at + length :]
    try:
        lathe = parse(text).lathe
    except Refusal as refusal:
        assert refusal.sentence.startswith("my.toml")
    else:
        assert parse(lathe_writer.render(lathe)).lathe.values == lathe.values


@pytest.mark.parametrize(
    "text",
    [
        LEAST.rstrip(),
        LEAST.upper(),
        'spindle.encoder_ppr = 6\nleadscrew.pitch = "1mm"\nmotor.steps_per_rev = 800\n',
        'spindle = {encoder_ppr = 6}\n"leadscrew.pitch" = "1mm"\nmotor = {steps_per_rev = 800}\n',
        'motor.max_rpm=99\nspindle.encoder_ppr=6\nmotor.steps_per_rev=800\nleadscrew.pitch="1mm"',
        LEAST + "[MOTOR]\nmax_rpm = 99\n",
    ],
)
def test_a_file_in_any_layout_can_take_new_values(text):
    lathe = lathe_with("pm1022v", driver__invert_dir=True, spindle__index=True, board="xiao")
    assert parse(lathe_writer.render(lathe, text)).lathe.values == lathe.values


# The GPIOs on each board's edge, from its maker's pinout.
EDGES = {
    "pico": {*range(23), 26, 27, 28},
    "xiao": {0, 1, 2, 3, 4, 6, 7, 26, 27, 28, 29},
    "rp2040-zero": {*range(16), 26, 27, 28, 29},
}


@pytest.mark.parametrize("key", boards.names())
def test_every_wire_has_a_pin_on_the_boards_edge(key):
    board = boards.load(key)
    wired = {gpio for signal, gpio in board.pins.items() if signal != "locked"}
    assert set(board.header) == EDGES[key]
    assert len(wired & EDGES[key]) == len(wired) == {"xiao": 11, "rp2040-zero": 16, "pico": 20}[key]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("step = 6", "step = 5", "does not bring out"),
        ("estop = 4", "estop = 16", "does not bring out"),
        ("step = 6", "step = 7", "share GPIO 7"),
        ("enc_a = 0\nenc_b = 1", "enc_a = 1\nenc_b = 0", "side by side"),
    ],
)
def test_a_pin_map_that_cannot_work_is_refused(old, new, message):
    text = (resources.BOARDS / "xiao.toml").read_text()
    with pytest.raises(Refusal, match=message):
        boards.parse("xiao", text.replace(old, new))
