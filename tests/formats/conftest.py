import pytest

from invenio_stats_dashboard.search_indices.templates import FORMAT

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


@pytest.fixture(autouse=True)
def _earlier_formats_only_open(request):
    """Restores and the like are tried on an earlier format's dump only with --slow."""
    path = getattr(request.node, "callspec", None) and request.node.callspec.params.get(
        "story"
    )
    is_earlier = path and path.stem != f"format-{FORMAT}"
    is_about_opening = request.path.name == "test_dumps.py"
    if is_earlier and not (is_about_opening or request.config.getoption("slow")):
        pytest.skip("The present format's dump has this test. Add --slow.")
