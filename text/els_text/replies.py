"""Reading the console's lines. Kept apart so that `els status` loads no simulator."""


def is_reply(line: str) -> bool:
    return line == "ok" or line.startswith(("ok ", "error "))


def pairs(reply: str) -> dict[str, str]:
    """The key=value pairs of an `ok` or `event` line."""
    return dict(word.split("=", 1) for word in reply.split() if "=" in word)


def side_ahead(status: dict[str, str]) -> str:
    """The limit toward which the pitch or the feed that is set would take the carriage."""
    in_reverse = status["rpm"].startswith("-") and "per_minute_mm" not in status
    return "left" if (status["hand"] == "right") != in_reverse else "right"


def is_for_x(line: str) -> bool:
    """Whether a move or a limit is the cross-slide's."""
    rest = "".join(line.lower().split()[1:2])
    return rest.startswith("x") or rest in ("in", "out")
