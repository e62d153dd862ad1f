"""What is asked of the running firmware, before an install and after it."""

from els import __version__
from els.errors import Refusal
from els.lathe.figures import Lathe
from els_host.board.board_status import may_move, way_to_rest
from els_host.board.client import Client, NoAnswer
from els_host.board.ports import Port
from els_host.outcome import Failure

_BOOT_S = 60.0  # a real board takes a second, an emulated one far longer


def require_rest(port: Port, name: str) -> None:
    try:
        client = Client(port, name)
    except NoAnswer:
        return  # a bare MicroPython, or another program
    status = client.status()
    if may_move(status):
        raise Refusal(
            "engaged",
            f"the carriage can move (state {status.get('state')}); "
            f"stop it with {way_to_rest(status)}, then run els flash again",
        )
    if status.get("saved") == "false":
        raise Refusal(
            "unsaved",
            "the board has changed settings that an install would lose; "
            "keep them with els send save, or drop them by unplugging it",
        )


def check_result(port: Port, name: str, lathe: Lathe | None) -> dict[str, str]:
    """The board's status, if it runs this firmware with these settings."""
    client = Client(port, name, timeout_s=_BOOT_S)
    version = client.ask("version").get("version")
    if version != __version__:
        raise Failure(
            f"the board runs version {version}, not {__version__}; "
            "look for another copy of els on it, or start afresh with els flash --output"
        )
    if lathe and client.ask("get") != lathe.values:
        raise Failure("the board did not take its settings; compare them with els config diff")
    return client.status()
