"""Reading the console's lines. Kept apart so that `els status` loads no simulator."""


def is_reply(line: str) -> bool:
    return line == "ok" or line.startswith(("ok ", "error "))


def pairs(reply: str) -> dict[str, str]:
    """The key=value pairs of an `ok` or `event` line."""
    return dict(word.split("=", 1) for word in reply.split() if "=" in word)


def is_for_x(line: str) -> bool:
    """Whether a move or a limit is the cross-slide's."""
    rest = "".join(line.lower().split()[1:2])
    return rest.startswith("x") or rest in ("in", "out")
