"""A recording that can be saved as a picture. Give it to the `Judge`, and save it afterwards."""

from pathlib import Path

from els.errors import Refusal
from els_sim.judge.recording import Recording

SUFFIXES = (".png", ".svg", ".pdf")


def check_path(path: Path | str) -> None:
    """Call it before the run, so that a bad name costs no time."""
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise Refusal("bad_file", f"cannot draw {path}; end its name in {', '.join(SUFFIXES)}")
    if not path.parent.is_dir() or path.is_dir():
        raise Refusal("bad_file", f"cannot write {path}; name a file in a folder that exists")


class Plot(Recording):
    def save(self, path: Path | str) -> None:
        from els_sim.plots import drawing, section  # matplotlib takes half a second to load

        check_path(path)
        (section.draw(self.part, self.title) if self.part else drawing.draw(self)).savefig(path)
