"""The browser tests' site, with the history that a librarian's questions need."""

import pytest

from tests.browser.conftest import chromium, live, static_folder, visit

from . import world

__all__ = ["chromium", "live", "static_folder", "visit"]


@pytest.fixture(scope="package")
def history():
    return world.build
