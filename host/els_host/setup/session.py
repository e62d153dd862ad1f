"""What every check of the machine needs: a move, or a change of the file, each asked for first."""

from pathlib import Path

from els.lathe.figures import Lathe
from els_build import boards
from els_host.board import board_settings
from els_host.board.board_status import fault_lines
from els_host.board.client import Client
from els_host.lathes import lathe_writer
from els_host.lathes.lathe_writer import spelt
from els_host.outcome import Failure
from els_host.setup import diagnosis
from els_host.setup.asking import confirm
from els_host.setup.operator import Operator
from els_host.setup.slides import SlideSpec
from els_text.exact import fraction

TRAVEL_MM = 5  # within the range of a common dial indicator
_LOOK_S = 0.1


class SetupSession:
    """The file and the board are changed together."""

    def __init__(self, board: Client, operator: Operator, lathe: Lathe, path: Path) -> None:
        self.board, self.operator, self.lathe, self.path = board, operator, lathe, path

    def permit(self, question: str) -> None:
        if not confirm(question):
            raise Failure("the checks were left unfinished; run els setup again when you are ready")

    def move(self, slide: SlideSpec, distance_mm: int, described: str) -> None:
        self.permit(f"Move the {slide.name} {described}?")
        self.jog(slide, distance_mm)

    def jog(self, slide: SlideSpec, distance_mm: int) -> None:
        """Only once it is permitted. It goes by steps, as there may be no diameter yet."""
        key = slide.prefix + "steps"
        before = int(self.sound_status()[key])
        with self.board.stopping_on_ctrl_c():
            self.board.ask(f"{slide.jog} {distance_mm}mm")
            steps = int(self.await_rest()[key]) - before
        if abs(steps - distance_mm * fraction(slide.drive(self.lathe).steps_per_mm)) > 1:
            raise Failure("the move was stopped before its end; run els setup again")

    def await_rest(self) -> dict[str, str]:
        while (status := self.sound_status())["state"] == "moving":
            self.board.listen(_LOOK_S)
        self.board.listen(_LOOK_S)
        return status

    def sound_status(self) -> dict[str, str]:
        status = self.board.status()
        for line in fault_lines(status):
            raise Failure(f"{line} (els send clear), and run els setup again")
        return status

    def pin(self, signal: str) -> str:
        """Where to look for a wire."""
        board = boards.load(self.lathe.board)
        return f"GP{board.pins[signal]} ({board.header[board.pins[signal]]})"

    def other_way(self, key: str) -> str:
        return "false" if self.lathe.values[key] == "true" else "true"

    def flip(self, key: str, consequence: str) -> None:
        if not self.offer(key, self.other_way(key)):
            raise Failure(f"{consequence}; swap the wires, or change {key}")

    def offer(self, key: str, value: str) -> bool:
        wanted = confirm(f"Set {key} to {spelt(key, value)} in {self.path}?", "yes")
        if wanted:
            self.change(key, value)
        return wanted

    def change(self, key: str, value: str) -> None:
        self.lathe = diagnosis.changed(self.lathe, key, value)
        board_settings.push(self.board, self.lathe)
        lathe_writer.update(self.path, self.lathe)
