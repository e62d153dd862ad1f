"""The tool that is truly in the post, whatever the board has been told."""

from els_job.toolset import ToolFacts, ToolSet


class ToolPost:
    """`tips_mm` say how far each tool's tip lies from tool 1's, along Z and the slide's own X."""

    def __init__(self) -> None:
        self.tools, self.number, self.was_changed = ToolSet.starter(), 1, False
        self._tips_mm: dict[int, tuple[float, float]] = {}

    def put_in(self, number: int, tip_mm: tuple[float, float] | None) -> None:
        self.number, self.was_changed = number, True
        if tip_mm:
            self._tips_mm[number] = tip_mm

    @property
    def tip_mm(self) -> tuple[float, float]:
        return self._tips_mm.get(self.number, (0.0, 0.0))

    @property
    def facts(self) -> ToolFacts | None:
        """None until somebody has spoken of tools."""
        return self.tools.get(self.number) if self.was_changed or self.tools.path else None
