"""From a request to a counted report."""

from collections import Counter
from collections.abc import Iterable

from . import notices, r51, rd1
from .availability import Availability, last_reported_month
from .item_counts import ItemCounts
from .item_usage import ItemUsage
from .items import Item
from .months import months_between, span_label
from .notices import Notice
from .parents import parent_item
from .platform import Customer, Platform
from .report import Report
from .report_types import RD1
from .request import Request

_LEFT_OUT = {
    notices.NO_DOI: "Used records that have no DOI of their own: {}.",
    notices.NOT_NAMED: "Used records that may not be named: {}. The Platform Report "
    "counts their use.",
}


def make_report(request: Request, platform: Platform, customer: Customer) -> Report:
    availability = Availability(customer.scope)
    ready = availability.ready_months(request)
    deleted = availability.deleted_events(request)
    logged = availability.logged_months(request, deleted)
    report = Report(
        request,
        platform,
        customer,
        months_between(request.first, last_reported_month(request)),
        ready,
        availability.is_complete(request.last),
        [*availability.notices(request, deleted), *request.notices],
    )
    try:
        used = ItemUsage(request, platform).items(
            customer.scope, availability.progress, ready
        )
        if request.report_type.is_by_item:
            _add_items(report, used)
        elif whole := r51.platform_item(report, used):
            report.add(whole)
        if logged and not report.count:
            data = f"Nothing to report for {span_label(logged)}."
            report.notices.insert(0, Notice(notices.NO_USAGE, data))
        report.header = (rd1 if request.report_type.release == RD1 else r51).header(
            report
        )
    except BaseException:
        report.close()
        raise
    return report


def _add_items(report: Report, used: Iterable[tuple[Item, ItemCounts]]) -> None:
    left_out: Counter[int] = Counter()
    for item, counts in used:
        if not item.is_named:
            left_out[notices.NOT_NAMED] += 1
        elif report.request.report_type.release != RD1:
            report.add(r51.report_item(report, item, counts), parent_item(report, item))
        elif item.doi:
            report.add(rd1.dataset(report, item, counts))
        else:
            left_out[notices.NO_DOI] += 1
    for code, number in sorted(left_out.items()):
        report.notices.append(Notice(code, _LEFT_OUT[code].format(number)))
