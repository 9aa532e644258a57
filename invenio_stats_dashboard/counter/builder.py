"""From a request to a counted report."""

from collections import Counter
from collections.abc import Iterable

from . import notices, r51, rd1
from .coverage import Coverage, last_reported_month
from .item_usage import Usage
from .items import Item
from .months import months_between, span_label
from .notices import Notice
from .parents import parent_item
from .platform import Customer, Platform
from .report import Report
from .report_types import RD1
from .request import Request
from .tally import Tally

_LEFT_OUT = {
    notices.NO_DOI: "Used records that have no DOI of their own: {}.",
    notices.NOT_NAMED: "Used records that may not be named: {}. The Platform Report "
    "counts their use.",
}


def make_report(request: Request, platform: Platform, customer: Customer) -> Report:
    coverage = Coverage(customer.scope)
    ready = coverage.ready_months(request)
    losses = coverage.losses(request)
    logged = coverage.logged_months(request, losses)
    report = Report(
        request,
        platform,
        customer,
        months_between(request.first, last_reported_month(request)),
        ready,
        coverage.is_complete(request.last),
        [*coverage.notices(request, losses), *request.notices],
    )
    try:
        used = Usage(request, platform).items(customer.scope, coverage.progress, ready)
        if request.kind.is_by_item:
            _add_items(report, used)
        elif whole := r51.platform_item(report, used):
            report.add(whole)
        if logged and not report.count:
            data = f"Nothing to report for {span_label(logged)}."
            report.notices.insert(0, Notice(notices.NO_USAGE, data))
        report.header = (rd1 if request.kind.release == RD1 else r51).header(report)
    except BaseException:
        report.close()
        raise
    return report


def _add_items(report: Report, used: Iterable[tuple[Item, Tally]]) -> None:
    left_out: Counter[int] = Counter()
    for item, tally in used:
        if not item.is_named:
            left_out[notices.NOT_NAMED] += 1
        elif report.request.kind.release != RD1:
            report.add(r51.report_item(report, item, tally), parent_item(report, item))
        elif item.doi:
            report.add(rd1.dataset(report, item, tally))
        else:
            left_out[notices.NO_DOI] += 1
    for code, number in sorted(left_out.items()):
        report.notices.append(Notice(code, _LEFT_OUT[code].format(number)))
