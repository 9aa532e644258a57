"""The benchmark's parts. Each fills a site or two, and adds its rows to the table."""

from datetime import date

from invenio_stats_dashboard.utils import DAY, midnight

from . import baselines, changes, events, growth, hooks, reading, work
from .importing import importing
from .site import PREFIX
from .table import shown
from .trial import HOUR, Bench, Trial
from .wide import wide
from .workers import set_up_by_workers
from .workload import COUNTRIES, Size

REFERENCE = Size()
TENTH = REFERENCE.scaled(0.1)
PEAK = Size(250_000, communities=1000, events=4_000_000, keywords=62_500, days=90)
SMALL = Size(records=200, communities=30, events=300_000)
#: Both gain 1,000 records and 100,000 events a year.
YOUNG = Size(records=3000, communities=10, events=100_000)
OLD = Size(records=12_000, communities=10, events=1_000_000, days=3650)
IDLE = Size(records=3000, communities=2000, events=10_000)


def _costs(bench: Bench, name: str, size: Size) -> growth.Costs:
    with bench.trial(name, size) as trial:
        trial.store_events()
        return growth.costs(trial, trial.set_up())[0]


def reference(bench: Bench) -> None:
    """Time the smaller site before the larger and after it, since a machine's speed drifts."""
    table, tenth = bench.table, _costs(bench, "2,000 records", TENTH)
    with bench.trial("20,000 records", REFERENCE) as trial:
        trial.store_events()
        plain_bytes, set_up = events.bytes_on_disk(), trial.set_up()
        floors = {
            way: trial.baseline(
                baselines.bare_read, trial.workload.size.events, way
            ).seconds
            for way in baselines.READINGS
        }
        ours = set_up["aggregation"].seconds
        table.ratio("Full aggregation / the floor", ours, min(floors.values()), 3)
        table.other(
            f"Reading the events {', '.join(floors)}",
            ", ".join(map(shown, floors.values())),
        )
        size = events.bytes_on_disk()
        figures = f"{size / 1e6:,.0f} MB / {plain_bytes / 1e6:,.0f} MB"
        table.target("Enriched events / plain ones", figures, size / plain_bytes, 1.5)
        costs, tab = growth.costs(trial, set_up)
        _size_on_disk(trial)
        _reading(trial, tab)
        _idle_run(trial)
        _awkward_changes(trial)
    again = _costs(bench, "2,000 records", TENTH)
    growth.compare(table, "20,000 records / 2,000", costs, tenth, again)


def peak(bench: Bench) -> None:
    with bench.trial("250,000 records", PEAK) as trial:
        trial.store_events()
        growth.report_set_up(trial, trial.set_up())
        hourly = trial.runs_after(changes.an_hour)
        bench.table.other(f"An hourly run with {trial.name}", hourly)
        tab = growth.first_tab(trial)
        bench.table.other(
            f"First tab with {trial.name}: with no cache, after a run, warm",
            ", ".join(shown(tab[state]) for state in ("uncached", "cold", "warm")),
        )
        _size_on_disk(trial)


def _size_on_disk(trial: Trial) -> None:
    size = events.bytes_on_disk(f"{PREFIX}stats-community-*")
    trial.bench.table.other(
        f"Our own indices, with {trial.name}", f"{size / 1e6:,.0f} MB"
    )


def _busy_day(trial: Trial) -> None:
    """A run counts the whole of today, so it costs more as the day's events mount up."""
    size, start = trial.workload.size, midnight(trial.now.date() + DAY)
    trial.now = start + 23.7 * HOUR
    trial.visit(start, 22)
    count = size.events * 22 // (size.days * 24)
    trial.run()
    trial.now -= HOUR * 0.9
    changes.an_hour(trial)
    title = f"An hourly run with {trial.name}, after a day's {count:,} events"
    trial.bench.table.other(title, trial.run())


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
    # A run looks back a minute, and so once more at what the one before it stored.
    trial.run()
    found, count = trial.run(), trial.workload.size.communities
    title = f"Requests of a run with nothing new, {count:,} communities"
    trial.bench.table.target(title, shown(found.seconds), found.requests, 40)


def _reading(trial: Trial, tab: dict[str, float]) -> None:
    table = trial.bench.table
    table.target("First tab, bytes gzipped", "", tab["bytes"], 50_000)
    for state, title, most in (
        ("warm", "warm", 1),
        ("cold", "after a run", 5),
        ("uncached", "with no cache at all", 5),
    ):
        title = f"First tab {title} / InvenioRDM's search"
        table.ratio(title, tab[state], tab["search"], most)
    found = trial.time(reading.top_list, COUNTRIES[0]).result
    table.ratio("Filtered top list / its searches", found["ours"], found["bare"], 1.5)


def _awkward_changes(trial: Trial) -> None:
    table = trial.bench.table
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
    _busy_day(trial)


def _hooks(trial: Trial, *shape_and_rounds: int) -> dict[str, tuple[float, float]]:
    """Call this last: the generator does not know the records that it publishes."""
    return dict(
        trial.time(hooks.added_time, trial.bench.servers, *shape_and_rounds).result
    )


def workers(bench: Bench) -> None:
    """Set a site up alone, and then through Celery with a worker that is killed midway."""
    with bench.trial("2,000 records", TENTH) as trial:
        trial.store_events()
        files = sum(len(record.files) for record in trial.workload.records)
        loading = trial.baseline(baselines.load_records, files)
        alone, stored = trial.set_up(), work.stored_digest()
    title = "Backfill / loading the records"
    bench.table.ratio(title, alone["backfill"].seconds, loading.seconds, 2)
    with bench.trial("2,000 records, through Celery", TENTH) as trial:
        trial.store_events()
        for title, found in set_up_by_workers(bench.servers).items():
            bench.table.other(title, found)
        if work.stored_digest() != stored:
            raise SystemExit("Several workers have stored something else than one.")


def small(bench: Bench) -> None:
    with bench.trial("200 records", SMALL) as trial:
        trial.store_events()
        count = trial.workload.size.events
        host = trial.baseline(baselines.invenio_aggregators, count).seconds
        copying = trial.baseline(baselines.read_and_write, count).seconds
        baselines.remove_copies()
        found = trial.set_up()
    for step, most in (("aggregation", 0.5), ("migration", 1)):
        title = f"200 records: {step} / InvenioRDM's aggregators"
        bench.table.ratio(title, found[step].seconds, host, most)
    bench.table.other("200 records: copying the events unchanged", shown(copying))


def ages(bench: Bench) -> None:
    hourly = []
    for name, size in (("one year", YOUNG), ("ten years", OLD)):
        with bench.trial(name, size) as trial:
            trial.store_events(enrich=True)
            bench.table.other(f"Backfill and a full run of {name}", trial.run())
            hourly.append(trial.runs_after(changes.an_hour, 5).seconds)
    bench.table.ratio("Hourly run after ten years / after one", *hourly[::-1], 1)


def idle(bench: Bench) -> None:
    with bench.trial("2,000 communities", IDLE) as trial:
        trial.store_events(enrich=True)
        bench.table.other("Backfill and a full run of 2,000 communities", trial.run())
        bench.table.other(
            "An hourly run with 2,000 communities", trial.runs_after(changes.an_hour)
        )
        _idle_run(trial)


PARTS = {
    part.__name__: part
    for part in (
        reference,
        peak,
        workers,
        visits,
        large,
        small,
        ages,
        idle,
        wide,
        importing,
    )
}
