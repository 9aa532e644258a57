"""The package's work that is timed, and the check of what it wrote."""

from invenio_access.permissions import system_identity
from invenio_stats.proxies import current_stats

from invenio_stats_dashboard.counting.shapes import BASES, SERIES
from invenio_stats_dashboard.proxies import current_community_stats_service as service
from invenio_stats_dashboard.proxies import current_event_reindexing_service

from .workload import Workload


def migrate() -> None:
    report = current_event_reindexing_service.reindex_events(
        system_identity, delete_old_indices=True
    )
    failed = [month for month in report["months"] if month["error"]]
    if failed or report["stopped"]:
        raise SystemExit(f"The migration failed: {failed or report['stopped']}")


def verify() -> None:
    if differences := service.verify(system_identity, tell=print)["remaining"]:
        raise SystemExit(f"verify found {differences} differences.")


def aggregate() -> dict:
    report = service.aggregate_stats(system_identity, eager=True)
    failed = {
        name: step["error"] for name, step in report["steps"].items() if step["error"]
    }
    if failed or report["skipped"]:
        raise SystemExit(f"The run failed: {failed or report['reason']}")
    return report


def drop_series() -> None:
    for series in SERIES.values():
        entry = current_stats.aggregations[series.aggregation]
        entry.cls(name=entry.name, **entry.params).delete()


def check(workload: Workload) -> None:
    """Hold every scope's eight series to the generator's own totals."""
    holdings = workload.holdings()
    for scope in ("global", *workload.communities):
        found = service.read_stats(
            system_identity, scope, granularity="year", subcounts=[], distinct=False
        )
        for figure in ("total_events", "unique_count", "total_volume"):
            for kind in (
                ("download",) if figure == "total_volume" else ("view", "download")
            ):
                by_year = [
                    year["totals"][kind][figure] for year in found["usage_deltas"]
                ]
                to_date = found["usage_snapshots"][-1]["totals"][kind][figure]
                expected = workload.usage[scope, f"{kind}.{figure}"]
                _require(scope, f"{kind}.{figure}", expected, sum(by_year), to_date)
        for basis in BASES:
            years, last = (
                found[f"record_deltas_{basis}"],
                found[f"record_snapshots_{basis}"][-1],
            )
            added = sum(sum(year["records"]["added"].values()) for year in years)
            held = sum(last["total_records"].values())
            _require(
                scope, f"records ({basis})", holdings[scope, "records"], added, held
            )
            added = sum(year["files"]["added"]["data_volume"] for year in years)
            held = last["total_files"]["data_volume"]
            _require(
                scope, f"volume ({basis})", holdings[scope, "data_volume"], added, held
            )


def _require(
    scope: str, figure: str, expected: int, deltas: int, snapshot: int
) -> None:
    if not expected == deltas == snapshot:
        raise SystemExit(
            f"{figure} of {scope} should be {expected}, but the deltas add up to "
            f"{deltas} and the snapshot says {snapshot}."
        )
