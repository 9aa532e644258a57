"""The page of metrics and dimensions."""

from invenio_stats_dashboard.catalog.dimensions import FIXED, Dimension
from invenio_stats_dashboard.catalog.metrics import DOWNLOADS, METRICS, RECORDS, VIEWS
from invenio_stats_dashboard.settings import breakdowns

from .markdown import table

_METRICS = """The [explore API](explore.md) takes these names in `metrics`, and a
[layout](customising.md#widgets) takes all but `download_size`. InvenioRDM's landing pages show
`unique_views` and `unique_downloads`, and so do the dashboards."""
_DIMENSIONS = """Each name is a value of `by`, and a filter. The further filter `q` takes a
search in the site's query syntax."""
_BREAKDOWNS = """These are the default entries of `COMMUNITY_STATS_SUBCOUNT_CONFIGS`, and a site
can [add its own](customising.md#breakdowns). Each is a dimension too, under its name without
`by_`. A filter takes a value's id or label, in any letter case. In snapshots, an `all_` list
holds every value and a `top_` list only the largest."""
_LOGS = {RECORDS: "records", VIEWS: "views", DOWNLOADS: "downloads"}
_SERIES = {None: "Records and usage", "records": "Records", "visits": "Usage"}


def _applies_to(dimension: Dimension) -> str:
    logs = [name for log, name in _LOGS.items() if dimension.applies_to(log)]
    needs = f", with `{dimension.needs[0]}`" if dimension.needs else ""
    return ", ".join(logs).capitalize() + needs


def blocks() -> list[str]:
    metrics = (
        (f"`{m.name}`", str(m.label), str(m.description)) for m in METRICS.values()
    )
    dimensions = (
        (f"`{d.name}`", str(d.label), d.filter_help, _applies_to(d))
        for d in FIXED.values()
    )
    subcounts = (
        (
            f"`{b.key}`",
            f"`{b.snapshot_key}`",
            ", ".join(f"`{field}`" for field in b.fields),
            _SERIES[b.only],
        )
        for b in breakdowns()
    )
    return [
        "# Metrics and dimensions",
        "## Metrics",
        _METRICS,
        table(["Name", "Label", "What it counts"], metrics),
        "## Dimensions",
        _DIMENSIONS,
        table(["Name", "Label", "A filter takes", "Applies to"], dimensions),
        "## Breakdowns",
        _BREAKDOWNS,
        table(["Key in deltas", "Key in snapshots", "Read from", "Series"], subcounts),
    ]
