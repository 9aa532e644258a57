"""From a request to a counted report."""

from collections import Counter

from . import r51, rd1
from .availability import Availability
from .item_usage import ItemUsage, UsedItems
from .months import last_month, months_between
from .notices import Code, Notice
from .platform import Customer, Platform
from .report import Report
from .request import Request

_LEFT_OUT = {
    Code.NO_DOI: "Used records that have no DOI of their own: {}.",
    Code.NOT_NAMED: "Used records that may not be named: {}. The Platform Report "
    "counts their use.",
}


def make_report(request: Request, platform: Platform, customer: Customer) -> Report:
    scope = customer.scope
    availability = Availability(scope)
    ready = availability.ready_months(request)
    deleted = availability.deleted_events(request)
    # The standard ends a period that reaches into the present with last month.
    last = max(request.first, min(request.last, last_month()))
    report = Report(
        request,
        platform,
        customer,
        months_between(request.first, last),
        ready,
        availability.is_complete(request.last),
        [*availability.notices(request, deleted), *request.notices],
    )
    try:
        used = ItemUsage(request, platform).items(scope, availability.progress, ready)
        if request.report_type.is_by_item:
            _add_items(report, used)
        elif whole := r51.platform_item(report, used):
            report.add(whole)
        if not report.count:
            report.notices[:0] = availability.no_usage(request, deleted)
        report.header = (rd1 if request.is_rd1 else r51).header(report)
    except BaseException:
        report.close()
        raise
    return report


def _add_items(report: Report, used: UsedItems) -> None:
    left_out: Counter[Code] = Counter()
    for item, counts in used:
        if not item.is_named:
            left_out[Code.NOT_NAMED] += 1
        elif not report.request.is_rd1:
            parent = r51.parent_item(report, item)
            report.add(r51.report_item(report, item, counts), parent)
        elif item.doi:
            report.add(rd1.dataset(report, item, counts))
        else:
            left_out[Code.NO_DOI] += 1
    for code, number in sorted(left_out.items()):
        report.notices.append(Notice(code, _LEFT_OUT[code].format(number)))
