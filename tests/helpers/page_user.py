"""Works the page by its labels, with a real pointer and keys, in Chromium or in Firefox."""

import contextlib
import time

from screen import PATIENCE_S

# Gives the middle of the control that has this label, once a finger could press it.
_FIND = """([selector, label]) => {
  const names = (it) => [it.getAttribute("aria-label"), (it.labels?.[0] ?? it).textContent];
  const found = [...document.querySelectorAll(selector)].find(
    (it) => it.checkVisibility() && names(it).some((name) => name?.trim().startsWith(label)));
  if (!found || found.disabled) return null;
  found.scrollIntoView({ block: "nearest" });
  const { x, y, width, height } = found.getBoundingClientRect();
  const middle = [x + width / 2, y + height / 2];
  return found.contains(document.elementFromPoint(...middle)) ? middle : null;
}"""
_AWAIT_A_TAP = """(selector) => {
  window.tapped = false;
  addEventListener("click", ({ target }) => (window.tapped = !!target.closest(selector)), true);
}"""
_PRESSABLE = "button, summary, input[type=radio]"
_TYPABLE = ".field input"


class PageUser:
    def __init__(self, page, rig):
        self.page, self.rig = page, rig

    def until(self, condition, what=""):
        give_up_s = time.monotonic() + PATIENCE_S / 2
        while not (found := condition()):
            assert time.monotonic() < give_up_s, f"{what}, on a page that has: {self.text('body')}"
            time.sleep(0.02)
        return found

    def text(self, selector):
        """As it is shown, but in plain signs."""
        shown = self.page.evaluate(
            "(it) => (it = document.querySelector(it)).checkVisibility() ? it.innerText : ''",
            selector,
        )
        return " ".join(shown.replace("−", "-").replace("\u2011", "-").split())

    def sees(self, selector, *texts):
        for text in texts:
            self.until(lambda text=text: text in self.text(selector), f"no {text!r} in {selector}")

    def may_press(self, label):
        return self.page.evaluate(_FIND, [_PRESSABLE, label]) is not None

    def _point_at(self, selector, label):
        place = self.until(lambda: self.page.evaluate(_FIND, [selector, label]), f"no {label!r}")
        self.page.mouse.move(*place)

    def press(self, *labels):
        for label in labels:
            self.until(lambda label=label: self._taps(label), f"{label!r} took no tap")

    def _taps(self, label):
        """A button that shifts as the finger comes down ignores it, as it should."""
        self.page.evaluate(_AWAIT_A_TAP, _PRESSABLE)
        with self.holding(label):
            pass
        return self.page.evaluate("() => window.tapped")

    @contextlib.contextmanager
    def holding(self, label):
        self._point_at(_PRESSABLE, label)
        self.page.mouse.down()
        yield
        self.page.mouse.up()

    def fill(self, label, text):
        self._point_at(_TYPABLE, label)
        self.page.mouse.down()
        self.page.mouse.up()
        self.page.evaluate("() => { document.activeElement.value = ''; }")
        self.page.keyboard.type(text)

    def typed(self, label, what="value"):
        self._point_at(_TYPABLE, label)
        return self.page.evaluate(
            "([[x, y], what]) => document.elementFromPoint(x, y)[what]",
            [self.page.evaluate(_FIND, [_TYPABLE, label]), what],
        )

    def reload(self):
        self.rig.let_pass(0.2)  # for what was typed last to be sent
        self.page.reload()
        self.until(self.is_live)

    def is_live(self):
        return self.page.evaluate("() => !document.body.classList.contains('stale')")

    def console(self, *lines):
        """Set the lathe up quickly, as if at a terminal."""
        for line in lines:
            reply = self.rig.send(line)
            assert isinstance(reply, str), (line, reply)
            self.rig.let_pass(0.1)
            if not line.startswith(("engage", "go")) or line.startswith("goto"):
                self.until(lambda: self.rig.status["state"] != "moving")

    def spindle(self, way="forward", rpm="300"):
        self.press("Spindle " + way)
        self.until(lambda: self.text("#rpm") == ("0" if way == "off" else rpm))
