"""The commands that check the board and its sensors."""

from els import __version__
from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.lathe import store
from els.lathe.gearing import driven_turns
from els.reporter import Pairs
from els.tables import messages as m


def do_measure(els: Context, rest: str) -> Pairs:
    turns = units.whole_number(rest, "the turns", 1, 1000) if rest else 0
    counts, lathe = els.spindle.take_measure(), els.config.lathe
    pairs: Pairs = [("counts", counts)]
    if lathe:
        pairs.append(("turns", (Ratio(counts) / lathe.counts_per_spindle_turn).decimal(3)))
    if turns:
        gearing = driven_turns(els.config.values["spindle.gearing"])
        lines = Ratio(abs(counts), 4 * turns) / gearing
        pairs.append(("encoder_ppr", lines.decimal(1)))
    dead_line = els.spindle.take_dead_line()
    return pairs + ([("dead_line", dead_line)] if dead_line else [])


def do_version(els: Context, rest: str) -> Pairs:
    return [
        ("name", "leadscrew"),
        ("version", __version__),
        ("settings_format", store.FORMAT_VERSION),
    ]


def do_scale(els: Context, rest: str) -> Pairs:
    scale = els.fittings and els.fittings.scale
    if not scale:
        raise Refusal(m.NO_SCALE)
    if rest.lower() not in ("on", "off"):
        raise usage("scale")
    els.require_state()
    scale.switch(rest.lower() == "on")
    return scale.pairs()
