"""What the operator tells the reader."""

from dataclasses import dataclass, field

from els_job.toolset import ToolSet

# As --dialect has each, and as a sentence does.
DIALECTS = {
    "linuxcnc": "LinuxCNC",
    "grbl": "grbl",
    "fanuc": "Fanuc",
    "haas": "Haas",
    "nanoels": "NanoEls",
}


@dataclass(frozen=True)
class Options:
    """`x`, `units` and `feed` apply only where the file does not say."""

    x: str | None = None  # "diameter" or "radius"
    units: str | None = None  # "mm" or "in"
    feed: str | None = None  # "minute" or "turn"
    dialect: str | None = None
    mirror: bool = False  # the file's X is negative where ours is positive
    tools: ToolSet = field(default_factory=ToolSet.starter)
