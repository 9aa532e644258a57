"""A site as it was before the package came, and as InvenioRDM alone would run it."""

from invenio_access.permissions import system_identity
from invenio_cache import current_cache
from invenio_rdm_records.records.stats import Statistics
from invenio_stats.processors import EventsIndexer
from invenio_stats.proxies import current_stats
from invenio_stats.tasks import aggregate_events
from opensearchpy.helpers import scan

from invenio_stats_dashboard import current_event_reindexing_service
from invenio_stats_dashboard.search_indices.templates import invenio_event_template

from ..support.clock import step
from ..support.visits import DOWNLOADS, VIEWS

NOW = "2025-03-10 12:00"


def old_record(site, communities=(), at="2024-01-01", **description):
    with site.without_hooks():
        return site.deposit(communities, at=at, **description)


def old_views(site, record, *days, each=5, **store):
    """Store so many views on each day, a minute apart, each by somebody new."""
    times = [f"{day} 10:{minute:02}" for day in days for minute in range(each)]
    site.store([site.plain_view(record, time) for time in times], at=NOW, **store)


def create_as_in_13(site, period):
    """An index with InvenioRDM 13's date format, from before `updated_timestamp`."""
    mappings = invenio_event_template("view")["mappings"]
    mappings["properties"]["timestamp"]["format"] = "strict_date_hour_minute_second"
    site.search.indices.create(f"{site.prefix}{VIEWS}-{period}", {"mappings": mappings})


@step
def service(site, method, **options):
    return getattr(current_event_reindexing_service, method)(system_identity, **options)


def migrate(site, **options):
    """Give each month's state, by its index's name without the common beginning."""
    report = service(site, "reindex_events", **options)
    assert not report["stopped"]
    assert not [month["error"] for month in report["months"] if month["error"]]
    return {
        m["index"].partition("events-stats-")[2]: m["state"] for m in report["months"]
    }


def command(site, *args, exit_code=0):
    result = site.cli("community-stats", *args)
    assert result.exit_code == exit_code, result.output
    return result.output


def events(site, index=f"{VIEWS},{DOWNLOADS}"):
    """The events by id; none may be there twice."""
    names = ",".join(site.prefix + name for name in index.split(","))
    site.search.indices.refresh(names, ignore_unavailable=True)
    hits = list(scan(site.search, index=names, ignore_unavailable=True))
    found = {hit["_id"]: hit["_source"] for hit in hits}
    assert len(found) == len(hits)
    return found


def assert_kept(before, after):
    assert after.keys() == before.keys()
    for id_, event in before.items():
        assert {name: after[id_][name] for name in event} == event


def read_by_host(site, alias=VIEWS):
    """The periods of the indices behind InvenioRDM's alias, suffix included."""
    found = site.search.indices.get_alias(name=site.prefix + alias)
    return sorted(name.removeprefix(f"{site.prefix}{alias}-") for name in found)


def uninstall(site):
    """What the manual says to delete; and no builder adds fields any longer."""
    site.search.indices.delete_index_template(f"{site.prefix}stats-community-*")
    site.search.indices.delete(f"{site.prefix}stats-community-*")
    current_cache.clear()
    site.restart()


@step
def stock_indexer(site):
    for name in ("record-view", "file-download"):
        EventsIndexer(**current_stats.events[name].params).run()


@step
def invenio_aggregators(site):
    site.search.indices.refresh(f"{site.prefix}*stats*")
    aggregate_events(["record-view-agg", "file-download-agg"])


def landing_page(site, record):
    """The unique views and downloads that InvenioRDM shows for a record."""
    site.search.indices.refresh(f"{site.prefix}stats-*")
    figures = Statistics.get_record_stats(record.id, record.parent)["all_versions"]
    return figures["unique_views"], figures["unique_downloads"]
