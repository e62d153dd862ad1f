"""Where a pass began, which is where `return` goes."""


class LastPass:
    """An `engage` within the stretch that the last one has cut only resumes that pass."""

    def __init__(self) -> None:
        self.began_steps: int | None = None
        self._cut_steps: list[int] = []  # how far it has come, to the left and to the right
        self._cutting = False

    def engage_at(self, steps: int) -> None:
        self.rest_at(steps)
        if not self._cut_steps:
            self.began_steps, self._cut_steps = steps, [0, 0]
        self._cutting = True

    def cut_to(self, steps: int) -> None:
        if self._cut_steps and self.began_steps is not None:
            along = steps - self.began_steps
            self._cut_steps = [min(self._cut_steps[0], along), max(self._cut_steps[1], along)]

    def rest_at(self, steps: int) -> None:
        """The pass is over once the carriage has rested outside it."""
        if self._cutting:
            self.cut_to(steps)  # with the distance that it took to brake
        self._cutting = False
        along = 0 if self.began_steps is None else steps - self.began_steps
        furthest = max(self._cut_steps or [0], key=abs)
        if along * furthest <= 0 or abs(along) > abs(furthest):
            self.end()

    def end(self) -> None:
        """`return` still goes to where it began, until the next one does."""
        self._cut_steps = []
