import pytest

from .standin import Hub


@pytest.fixture
def hub():
    with Hub() as running:
        yield running
