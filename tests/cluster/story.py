"""The package comes to an existing site and runs three times, perhaps disturbed."""

from contextlib import contextmanager

from ..migration.old_site import assert_kept, events, read_by_host
from .world import OLD_EVENTS, World

SMALL_BATCHES = {"STATS_DASHBOARD_REINDEXING_BATCH_SIZE": 5}
#: Part of a run -> what happens on the site before it.
CHAPTERS = {
    "migration": [],
    "indexing": [("move", 3, "alpha"), ("new_version", 0, {}, {"e.pdf": 8})],
    "aggregation": [("delete_or_restore", 2), ("move", 1, "beta")],
}


@contextmanager
def undisturbed(part):
    yield


def tell(site, disturbing=undisturbed, after_each=lambda: None):
    """Give the figures at the end of each chapter; each time they are the model's."""
    site.reset()
    with site.app.app_context(), site.settings(**SMALL_BATCHES):
        world, figures = World(site), {}
        old_events = events(site)
        assert len(old_events) == OLD_EVENTS
        for part, actions in CHAPTERS.items():
            world.go_on(*actions)
            with disturbing(part):
                site.run(check=False)
            world.go_on(("deposit", "fixed", "depositor", {}, {"f.csv": 2}, ["alpha"]))
            site.run()

            assert all(period.endswith("-v2.0.0") for period in read_by_host(site)[:3])
            stored = events(site)
            assert len(stored) == len(world.model.hits)
            assert_kept(old_events, {id_: stored[id_] for id_ in old_events})
            world.assert_agrees()
            figures[part] = world.figures()
            after_each()
        assert world.figures() == figures[part]
    site.clock.release()
    return figures
