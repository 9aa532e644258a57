"""The benchmark's parts. Each fills a site or two, and adds its rows to the table."""

from datetime import date

from invenio_stats_dashboard.utils import DAY

from . import baselines, events, hooks, reading, work
from .measure import Measurement
from .site import PREFIX
from .table import shown
from .trial import Bench, Trial
from .wide import wide
from .workers import celery_worker
from .workload import COUNTRIES, Size

REFERENCE = Size()
TENTH = REFERENCE.scaled(0.1)
SMALL = Size(records=200, communities=30, events=300_000)
#: Both gain 1,000 records and 100,000 events a year.
YOUNG = Size(records=3000, communities=10, events=100_000)
OLD = Size(records=12_000, communities=10, events=1_000_000, days=3650)
IDLE = Size(records=3000, communities=2000, events=10_000)


def _set_up(trial: Trial, **settings: int) -> dict[str, Measurement]:
    return {
        "backfill": trial.time(work.backfill),
        "migration": trial.time(work.migrate, **settings),
        "aggregation": trial.run(**settings),
    }


def reference(bench: Bench) -> None:
    table = bench.table
    with bench.trial("the reference workload", REFERENCE) as trial:
        workload = trial.workload
        trial.store_events()
        plain_bytes = events.bytes_on_disk()
        files = sum(len(record.files) for record in workload.records)
        loading = trial.baseline(baselines.load_records, files)
        copying = trial.baseline(baselines.scroll_and_write, workload.size.events)
        baselines.remove_copies()
        bench.whole = found = _set_up(trial)
        scroll = trial.baseline(baselines.bare_scroll, workload.size.events)
        for step, title, beside, most in (
            ("aggregation", "Full aggregation / a bare scroll", scroll, 2.5),
            ("migration", "Migration / a scroll and a bulk write", copying, 1.5),
            ("backfill", "Backfill / loading the records", loading, 2),
        ):
            table.ratio(title, found[step].seconds, beside.seconds, most)
        size = events.bytes_on_disk()
        figures = f"{size / 1e6:,.0f} MB / {plain_bytes / 1e6:,.0f} MB"
        table.target("Enriched events / plain ones", figures, size / plain_bytes, 1.5)
        own = events.bytes_on_disk(f"{PREFIX}stats-community-*")
        table.other("Size of the series and the log", f"{own / 1e6:,.0f} MB")
        hourly = trial.hourly_runs().seconds
        table.ratio(
            "Hourly run / a full one", hourly, found["aggregation"].seconds, 0.05
        )
        _idle_run(trial)
        _reading(trial)
        _awkward_changes(trial)


def visits(bench: Bench) -> None:
    """A page's own time varies by far more than is added to it, hence the many rounds."""
    with bench.trial("the reference workload's records", REFERENCE) as trial:
        work.install()
        for name, (host, added) in _hooks(trial, 3, 2, 50, 400, 1200).items():
            bench.table.ratio(
                f"Added to a {name} / InvenioRDM's time", added, host, 0.05
            )


def large(bench: Bench) -> None:
    """A landing page with so many authors takes seconds, so it gets fewer rounds."""
    with bench.trial("two large records", TENTH) as trial:
        work.install()
        for title, shape in (("3,000 authors", (3000, 1)), ("100 files", (3, 100))):
            found = _hooks(trial, *shape, 1, 20 if shape[0] > 3 else 60, 400)
            for name in ("landing page", "download"):
                host, added = found[name]
                bench.table.ratio(f"Added to a {name} with {title}", added, host, 0.05)


def _idle_run(trial: Trial) -> None:
    # A run looks back a minute, and so once more at what the one before it logged.
    trial.run()
    found, count = trial.run(), trial.workload.size.communities
    title = f"Requests of a run with nothing new, {count:,} communities"
    trial.bench.table.target(title, shown(found.seconds), found.requests, 40)


def _reading(trial: Trial) -> None:
    table, workload = trial.bench.table, trial.workload
    reading.index_records([record.uuid for record in workload.records[:200]])
    first = reading.first_day(trial.now.date())
    views = sum(n for day, n in workload.unique_views.items() if day >= first)
    tab = trial.time(reading.first_tab, views).result
    table.target("First tab, bytes gzipped", "", tab["bytes"], 50_000)
    for state, title, most in (
        ("warm", "warm", 1),
        ("cold", "after a run", 5),
        ("uncached", "with no cache at all", 5),
    ):
        title = f"First tab {title} / InvenioRDM's search"
        table.ratio(title, tab[state], tab["search"], most)
    found = trial.time(reading.top_list, COUNTRIES[0]).result
    table.ratio("Filtered top list / its search", found["ours"], found["bare"], 1.5)


def _awkward_changes(trial: Trial) -> None:
    table, hour = trial.bench.table, trial.now.replace(minute=0)
    for title, shape in (
        ("3,000 authors", {"authors": 3000}),
        ("100 files", {"files": 100}),
    ):
        record = trial.deposit(**shape)
        trial.run()
        trial.store_visits([record] * 100, trial.now.replace(minute=0), 1)
        table.other(f"A run after 100 hits on a record with {title}", trial.run())
    trial.deposit(published=date(1990, 1, 1))
    table.other("A run after a deposit published in 1990", trial.run())
    trial.visit(hour - 364 * DAY, 1, count=1)
    table.other("A run after one event that is a year late", trial.run())


def _hooks(trial: Trial, *shape_and_rounds: int) -> dict[str, tuple[float, float]]:
    """Call this last: the generator does not know the records that it publishes."""
    return dict(
        trial.time(hooks.added_time, trial.bench.servers, *shape_and_rounds).result
    )


def tenth(bench: Bench) -> None:
    table = bench.table
    with bench.trial("a tenth", TENTH) as trial:
        trial.store_events()
        alone, stored = _set_up(trial), work.stored_digest()
    for step, whole in bench.whole.items():
        title = f"Ten times the workload / a tenth: {step}"
        table.ratio(title, whole.seconds, alone[step].seconds, 12)
    with bench.trial("a tenth, with two workers", TENTH) as trial:
        trial.store_events()
        with celery_worker(bench.servers):
            shared = _set_up(trial, COMMUNITY_STATS_WORKERS=2)
        if work.stored_digest() != stored:
            raise SystemExit("Two workers have stored something else than one.")
        for step in ("migration", "aggregation"):
            times = f"{shown(alone[step].seconds)}, {shown(shared[step].seconds)}"
            table.other(f"The {step} of a tenth, by one worker and by two", times)


def small(bench: Bench) -> None:
    with bench.trial("200 records", SMALL) as trial:
        trial.store_events()
        host = trial.baseline(baselines.invenio_aggregators, trial.workload.size.events)
        found = _set_up(trial)
    for step, most in (("aggregation", 0.5), ("migration", 1)):
        title = f"200 records: {step} / InvenioRDM's aggregators"
        bench.table.ratio(title, found[step].seconds, host.seconds, most)


def ages(bench: Bench) -> None:
    hourly = []
    for name, size in (("one year", YOUNG), ("ten years", OLD)):
        with bench.trial(name, size) as trial:
            trial.store_events(enrich=True)
            bench.table.other(f"Backfill and a full run of {name}", trial.run())
            hourly.append(trial.hourly_runs(5).seconds)
    bench.table.ratio("Hourly run after ten years / after one", *hourly[::-1], 1)


def idle(bench: Bench) -> None:
    with bench.trial("2,000 communities", IDLE) as trial:
        trial.store_events(enrich=True)
        bench.table.other("Backfill and a full run of 2,000 communities", trial.run())
        bench.table.other("An hourly run with 2,000 communities", trial.hourly_runs(1))
        _idle_run(trial)


PARTS = {
    part.__name__: part
    for part in (reference, visits, large, tenth, small, ages, idle, wide)
}
