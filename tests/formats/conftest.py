import pytest

from . import dump
from .story import Story


@pytest.fixture(
    scope="package", params=sorted(dump.FOLDER.glob("*.jsonl")), ids=lambda p: p.stem
)
def story(installed_site, request):
    """A site opened from a dump. A test that changes it tells the model, and runs."""
    site = installed_site
    site.reset()
    with site.without_hooks():
        story = Story(site, is_counted=False)
    site.search.indices.delete(f"{site.prefix}*stats*")
    site.servers.clear_redis()
    site.servers.clear_broker()
    dump.load(site, request.param)
    yield story
    site.clock.release()
