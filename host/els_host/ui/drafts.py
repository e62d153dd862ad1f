"""What stands typed in the page's forms. It is kept here, so that a reload loses none of it."""

from els.errors import Refusal
from els_host.ui.pages import Json

_MOST_FIELDS, _LONGEST_TEXT = 200, 120


class Drafts:
    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.view: Json = {"texts": self.texts}  # the same object, until one changes

    def put(self, field: str, text: str) -> None:
        texts = self.texts | {field: text}
        if len(texts) > _MOST_FIELDS or max(len(field), len(text)) > _LONGEST_TEXT:
            raise Refusal("usage", "that is more than the forms hold; reload the page")
        self.texts, self.view = texts, {"texts": texts}
