"""Overlays: modules that take turns in RAM, so that the worst case is the largest, not their sum.

An overlay holds no state, and only a function or another overlay imports one.
"""

from typing import Any

_PLANNING = "console.cycling threads.tapers threads.profiles exact.angles"
_NAMING = "threads.designation threads.naming threads.tables"


def _modules(names: str) -> list[str]:
    return ["els." + name for name in names.split()]


_CYCLE = "motion.slide_moves cycles.cycle "
# By cycle: what its plan needs for as long as it lasts.
PLAN_MODULES = {
    "thread": _modules(
        _CYCLE + "cycles.lengthwise cycles.threading cycles.pull_out threads.forms exact.angles"
    ),
    "turn": _modules(_CYCLE + "cycles.lengthwise cycles.turning"),
    "face": _modules(_CYCLE + "cycles.crosswise"),
    "part": _modules(_CYCLE + "cycles.crosswise"),
}
_FINDING = "jobs.stored board.job_files"
# The same for a job.
JOB_MODULES = _modules("console.jobs motion.slide_moves jobs.job mailbox.track board.job_core")
# Those of one set are needed together.
SETS = [
    _modules("console.help"),
    _modules("console.marking console.tooling memory.tools"),
    _modules("console.checking"),
    _modules("console.setting_up lathe.settings lathe.screws lathe.transmission"),
    _modules("lathe.pin_rules"),
    _modules("threads.spelling"),
    _modules(_NAMING + " threads.series_names"),
    _modules(_NAMING + " threads.inch_sizes"),
    _modules(_NAMING + " threads.inch"),
    _modules(_NAMING + " threads.metric"),
    _modules(_NAMING + " threads.worms"),
    _modules(_FINDING + " console.storing jobs.upload"),
    _modules(_FINDING) + JOB_MODULES,
    _modules("jobs.setting_off memory.tools") + JOB_MODULES,
    *(_modules(_PLANNING) + names for names in PLAN_MODULES.values()),
]
_ALL = sorted({name for names in SETS for name in names})
# What must go before a module is loaded. For no module, all of them.
RIVALS = {
    name: [other for other in _ALL if not any(name in each and other in each for each in SETS)]
    for name in ["", *_ALL]
}
# These stay, so that they answer at once, but for the few that need their room.
_CYCLE_VIEWS = _modules("panel.cycle_view panel.cycle_pages")
_AT_WORK = _modules("console.moving console.cutting")
RIVALS["els.jobs.job"] += _CYCLE_VIEWS
RIVALS |= {"els.panel.jog": _modules("panel.job_view"), "els.panel.job_view": _modules("panel.jog")}
RIVALS["els.panel.pages"] = _modules("panel.tool_pages")
RIVALS["els.panel.tool_pages"] = _modules("panel.pages")
RIVALS["els.console.setting_up"] += _AT_WORK
RIVALS |= {name: _modules("lathe.settings lathe.screws console.setting_up") for name in _AT_WORK}
RIVALS["els.console.cycling"] += _modules("console.cutting")
RIVALS["els.console.cutting"] += _modules("console.cycling")
# The same as the board has it, to spare its flash: as places in one list, whose key is "names".
_NAMES = sorted({name for names in RIVALS.values() for name in names})
RIVAL_PLACES: dict[str, list[Any]] = {
    name: [_NAMES.index(other) for other in others] for name, others in RIVALS.items()
}
RIVAL_PLACES["names"] = _NAMES

# What each optional part needs. These stay.
PART_MODULES = {
    "scale": "els.fittings.scale",
    "handwheel": "els.fittings.handwheel",
    "stop_switch": "els.fittings.stop_switch",
    "cross_slide": "els.motion.cross_slide",
}
