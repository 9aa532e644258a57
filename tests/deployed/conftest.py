"""One story, played once on a site that is deployed as in production."""

import pytest
from invenio_files_rest.models import Location

from dev.processes import Supervisor


@pytest.fixture(scope="module")
def story(module_site, tmp_path_factory):
    from .cache import small_cache
    from .stack import Stack
    from .story import Story
    from .visitors import Visitors
    from .world import World

    world, folder = World(module_site), tmp_path_factory.mktemp("deployed")
    with module_site.app.app_context():
        files = Location.get_default().uri
    with Supervisor() as outer, small_cache(outer) as cache, Supervisor() as supervisor:
        stack = Stack(supervisor, folder, module_site.app.config, cache.url, files)
        story = Story(world, stack, cache, Visitors(stack, world.versions))
        story.play()
        yield story
