"""How a part of the reader says no, without knowing the file."""


class BadLine(Exception):
    """Its text is "cause; remedy". The reader puts the file and the line before it."""
