"""A recording that can be saved as a picture. Give it to the `Judge`, and save it afterwards."""

from pathlib import Path
from typing import Any

from els.errors import Refusal
from els_sim.judge.recording import Recording
from els_text import outfile

SUFFIXES = (".png", ".svg", ".pdf")


def check_path(path: Path | str) -> None:
    """Call it before the run, so that a bad name costs no time."""
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise Refusal("bad_file", f"cannot draw {path}; end its name in {', '.join(SUFFIXES)}")
    outfile.check(path)


def save_figure(figure: Any, path: Path, **options: Any) -> None:
    check_path(path)
    with outfile.writing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), **options)


class Plot(Recording):
    def save(self, path: Path | str) -> None:
        from els_sim.plots import drawing, section  # matplotlib takes half a second to load

        figure = section.draw(self.part, self.title) if self.part else drawing.draw(self)
        save_figure(figure, Path(path))
