"""The dataset report of the Code of Practice for Research Data, as DataCite takes it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from ..catalog.series import GLOBAL
from ..utils import Json, as_day, today
from .item_counts import Figures, ItemCounts, add
from .item_usage import UNKNOWN_COUNTRY
from .items import Item
from .months import label, month_end
from .platform import Platform
from .report import Report
from .report_types import METHODS, RD1

PUBLISHER_IDS = ("isni", "orcid", "grid", "urn", "client-id")


def _period(first: date, last: date) -> Json:
    return {"begin-date": first.isoformat(), "end-date": month_end(last).isoformat()}


def _typed(pairs: Iterable[tuple[str, object]]) -> list[Json]:
    return [{"type": kind, "value": str(value)} for kind, value in pairs if value]


def _named(pairs: Iterable[tuple[str, object]]) -> list[Json]:
    return [{"name": name, "value": str(value)} for name, value in pairs]


def header(report: Report) -> Json:
    request, customer = report.request, report.customer
    filters = [
        (name.lower().replace("_", "-"), "|".join(values))
        for name, values in request.filters.items()
    ]
    if customer.scope != GLOBAL:
        filters.insert(0, ("community", customer.slug))
    attributes: list[tuple[str, object]] = []
    if request.is_total:
        attributes.append(("granularity", "Totals"))
    if request.offset or request.limit:
        attributes.append(("offset", request.offset))
        attributes += [("limit", request.limit)] if request.limit else []
        attributes.append(("total", report.count))
    return {
        "report-name": request.report_type.name,
        "report-id": request.report_type.id,
        "release": RD1,
        "created": today().isoformat(),
        "created-by": report.platform.created_by,
        "reporting-period": _period(report.months[0], report.months[-1]),
        "report-filters": _named(filters),
        "report-attributes": _named(attributes),
        "exceptions": [notice.as_rd1() for notice in report.notices],
    }


def dataset(report: Report, item: Item, counts: ItemCounts) -> Json:
    platform = report.platform
    optional = {
        "dataset-contributors": _typed(("name", each.name) for each in item.authors),
        "dataset-dates": _typed([("pub-date", item.published)]),
        "dataset-attributes": _typed([("dataset-version", item.version)]),
    }
    return {
        "dataset-title": item.title,
        # DataCite reads the first identifier only.
        "dataset-id": _typed(
            [("doi", item.doi), ("proprietary", platform.proprietary(item.id))]
        ),
        **{name: entries for name, entries in optional.items() if entries},
        **_source(platform, item.publisher or platform.name),
        "yop": item.yop,
        "uri": platform.page_of(item.id),
        "performance": list(_performance(report, counts)),
    }


def bare_dataset(report: Report, doi: str) -> Json:
    """Name a DOI with no figures yet, and nothing of a record that may now be hidden."""
    return {
        "dataset-title": doi,
        "dataset-id": _typed([("doi", doi)]),
        **_source(report.platform, report.platform.name),
        "performance": [{"period": report.header["reporting-period"], "instance": []}],
    }


def _source(platform: Platform, publisher: str) -> Json:
    own = platform.publisher_ids(publisher, *PUBLISHER_IDS)
    return {
        "platform": platform.name,
        "publisher": publisher,
        "publisher-id": _typed((own or {"client-id": platform.client_id}).items()),
        "data-type": "dataset",
    }


def _performance(report: Report, counts: ItemCounts) -> Iterator[Json]:
    is_total, ready = report.request.is_total, report.ready_months
    periods: dict[str, dict[bool, dict[str, Figures]]] = defaultdict(dict)
    for cell, figures in sorted(counts.items()):
        by_method = periods[label(ready[0]) if is_total else cell.month]
        add(by_method.setdefault(cell.is_machine, {}), cell.country, figures)
    for month, by_method in periods.items():
        first = as_day(f"{month}-01")
        yield {
            "period": _period(first, ready[-1] if is_total else first),
            "instance": [
                instance
                for is_machine, by_country in sorted(by_method.items())
                for instance in _instances(report, is_machine, by_country)
            ],
        }


def _instances(
    report: Report, is_machine: bool, by_country: dict[str, Figures]
) -> Iterator[Json]:
    for position, metric in report.request.metrics:
        counts = {c: f[position] for c, f in sorted(by_country.items()) if f[position]}
        if counts:
            known = {c.lower(): n for c, n in counts.items() if c != UNKNOWN_COUNTRY}
            yield {
                "metric-type": metric,
                "access-method": METHODS[RD1][is_machine],
                "count": sum(counts.values()),
                **({"country-counts": known} if known else {}),
            }
