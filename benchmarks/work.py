"""The package's work that is timed, and the check of what it wrote."""

from datetime import date
from itertools import product

from invenio_access.permissions import system_identity

from invenio_stats_dashboard.aggregations import CommunityEventsIndexAggregator
from invenio_stats_dashboard.catalog.series import SERIES, Series
from invenio_stats_dashboard.events import usage_log
from invenio_stats_dashboard.events.migration.rewriting import Digest
from invenio_stats_dashboard.opensearch.client import aggregate as aggregate_in
from invenio_stats_dashboard.opensearch.client import hits
from invenio_stats_dashboard.opensearch.dsl import on_days, where
from invenio_stats_dashboard.opensearch.install import ensure_templates
from invenio_stats_dashboard.proxies import current_community_stats_service as service
from invenio_stats_dashboard.proxies import current_event_reindexing_service
from invenio_stats_dashboard.search_indices.names import prefixed

from .workload import Workload


def install() -> None:
    ensure_templates()


def backfill() -> None:
    aggregator = CommunityEventsIndexAggregator()
    aggregator.run()


def migrate() -> None:
    report = current_event_reindexing_service.reindex_events(
        system_identity, delete_old_indices=True
    )
    failed = [month for month in report["months"] if month["error"]]
    if failed or report["stopped"]:
        raise SystemExit(f"The migration failed: {failed or report['stopped']}")


def aggregate() -> dict:
    report = service.aggregate_stats(system_identity, eager=True)
    failed = {
        name: step["error"] for name, step in report["steps"].items() if step["error"]
    }
    if failed or report["skipped"]:
        raise SystemExit(f"The run failed: {failed or report['reason']}")
    return report


def stored_digest() -> str:
    """Sum up every event and every document of the series, but not when it was written."""
    total = Digest()
    aliases = [
        usage_log.alias(),
        *(prefixed(series.alias) for series in SERIES.values()),
    ]
    for hit in hits(",".join(aliases), {"query": where()}):
        source = hit["_source"]
        content = {"digest": source["digest"]} if "digest" in source else source
        total.add(f"{hit['_index']}/{hit['_id']}", content)
    return str(total)


def check(workload: Workload, today: date) -> None:
    """Hold every scope's eight series to the generator's own totals."""
    holdings = workload.holdings()
    for series in SERIES.values():
        found = _totals(series, today)
        for scope in ("global", *workload.communities):
            for figure, columns in _columns(series).items():
                source = workload.usage if series.family == "usage" else holdings
                total = sum(
                    found.get(scope, {}).get(column, 0)
                    * (-1 if "removed" in column else 1)
                    for column in columns
                )
                if total != source[scope, figure]:
                    raise SystemExit(
                        f"{figure} of {scope} should be {source[scope, figure]}, "
                        f"but {series.key} gives {total}."
                    )


def _columns(series: Series) -> dict[str, list[str]]:
    """Name the columns that add up to each of the generator's figures."""
    if series.family == "usage":
        figures = product(("view", "download"), ("total_events", "unique_count"))
        names = [*map(".".join, figures), "download.total_volume"]
        names += [] if series.is_delta else ["view.unique_records"]
        return {name: [f"totals.{name}"] for name in names}
    groups = ("{}.added", "{}.removed") if series.is_delta else ("total_{}",)
    kinds = ("metadata_only", "with_files")
    return {
        "records": [f"{g.format('records')}.{kind}" for g in groups for kind in kinds],
        "data_volume": [f"{g.format('files')}.data_volume" for g in groups],
    }


def _totals(series: Series, today: date) -> dict[str, dict[str, int]]:
    """Give each scope's deltas added up, or its latest snapshot."""
    columns = [column for own in _columns(series).values() for column in own]
    inner: dict = {column: {"sum": {"field": column}} for column in columns}
    if not series.is_delta:
        latest = {"size": 1, "sort": {series.date_field: "desc"}, "_source": False}
        inner = {"latest": {"top_hits": latest | {"docvalue_fields": columns}}}
    scopes = {"terms": {"field": "community_id", "size": 10_000}, "aggs": inner}
    query = on_days(series.date_field, None, today)
    found = aggregate_in(prefixed(series.alias), query, scopes=scopes)["scopes"]
    return {
        bucket["key"]: {
            column: int(bucket[column]["value"])
            if series.is_delta
            else bucket["latest"]["hits"]["hits"][0]["fields"][column][0]
            for column in columns
        }
        for bucket in found.get("buckets", ())
    }
