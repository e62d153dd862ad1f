import contextlib

import pytest

from els_host.ui import monitor, router
from page_user import PageUser
from screen import PATIENCE_S, Rig, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def patient_server(monkeypatch):
    """A computer that is busy with other tests is slower than any page should be."""
    monkeypatch.setattr(router, "_OLDEST_VIEW_S", PATIENCE_S)
    monkeypatch.setattr(monitor, "STALE_S", PATIENCE_S)
    monkeypatch.setattr(monitor, "_RECALL_S", PATIENCE_S)


@pytest.fixture
def at_the_page(browser, patient_server):
    with contextlib.ExitStack() as stack:

        def opening(lathe=None, width=1280, height=800):
            rig = stack.enter_context(Rig(lathe))
            page = browser.new_page(viewport={"width": width, "height": height})
            stack.callback(page.close)
            page.goto(rig.address)
            user = PageUser(page, rig)
            user.until(user.is_live)
            return user

        yield opening
