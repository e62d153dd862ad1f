"""The console on a terminal: a prompt with history and completion, over a live status line."""

import contextlib
import sys
from collections.abc import Callable, Iterator

import platformdirs
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.patch_stdout import patch_stdout

from els_host.board.client import Client
from els_host.board.link import Link
from els_host.console import layout, status_text, wording
from els_host.console.completion import LEAVE, completions
from els_text.symbols import spelt_for

_REFRESH_S = 0.1
_COLOURS = {"fault": "1;97;41", "error": "31", "els:": "1;33", "event": "36"}  # ANSI, by first word


def talk(connect: Callable[[], Client], colour: bool, raw: bool = False) -> dict[str, str] | None:
    """Until the user leaves. Gives the board's last status, if it is still there."""
    encoding = sys.stdout.encoding  # prompt_toolkit goes round our stream, and would print a ?

    def show(line: str) -> None:
        word = line.partition(" ")[0]
        code = _COLOURS.get(word) if colour else "1;7" if word == "fault" else None
        text = line if raw else wording.for_people(line)
        for row in spelt_for(encoding, text).split("\n"):
            print(f"\x1b[{code}m{row}\x1b[0m" if code else row)

    with patch_stdout(raw=True), contextlib.closing(Link(connect, show)) as link:
        show("# help lists the commands. ! or Ctrl-C stops the carriage; Ctrl-D leaves.")
        session: PromptSession[str] = PromptSession(
            "> ",
            history=_history(),
            completer=_Completer(),
            complete_while_typing=False,
            key_bindings=_keys(link, show),
            bottom_toolbar=lambda: _status_line(link.status),
            refresh_interval=_REFRESH_S,
            erase_when_done=True,
        )
        with contextlib.suppress(EOFError):
            session.prompt()
    return link.status


def _keys(link: Link, show: Callable[[str], None]) -> KeyBindings:
    """One prompt runs for the whole session, so there is no gap in which a stop could be missed."""
    keys = KeyBindings()

    @keys.add("!", eager=True)
    @keys.add("escape", "!", eager=True)
    @keys.add("c-c", eager=True)
    @keys.add(Keys.SIGINT)
    def stop(event: KeyPressEvent) -> None:
        link.stop()
        event.current_buffer.reset()

    @keys.add(Keys.BracketedPaste)
    def paste(event: KeyPressEvent) -> None:
        if "!" in event.data or "\x03" in event.data:
            stop(event)
        else:
            event.current_buffer.insert_text("\n".join(event.data.splitlines()))

    @keys.add("enter")
    @keys.add("escape", "enter")
    def enter(event: KeyPressEvent) -> None:
        lines = event.current_buffer.text.split("\n")
        event.current_buffer.reset(append_to_history=True)
        for line in lines:
            if line.strip().lower() in LEAVE:
                event.app.exit(result="")
                return
            show("> " + line)
            if line.strip():
                link.submit(line)

    return keys


def _status_line(status: dict[str, str] | None) -> StyleAndTextTuples:
    alarming = "noreverse bold bg:ansired ansiwhite"
    if status is None:
        return [(alarming, " no board: waiting for it ")]
    line = status_text.as_line(status, layout.columns() - 2)
    return [(alarming if status["state"] == "fault" else "", f" {line} ")]


def _history() -> History:
    path = platformdirs.user_state_path("leadscrew", appauthor=False) / "console_history"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("ab").close()
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


class _Completer(Completer):
    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        begun = document.get_word_before_cursor(WORD=True)
        for word, purpose in completions(document.text_before_cursor).items():
            yield Completion(word, -len(begun), display_meta=purpose)
