"""The workbook that a summary carries."""

from collections.abc import Iterator

from flask_babel import pgettext
from invenio_i18n import get_locale, gettext

from ..exports.writers import Row, xlsx_chunks
from ..utils import as_day, now
from . import urls, wording
from .summary import DOWNLOADS, HEADLINES, MOST_ROWS, RANKINGS, VIEWS, Summary

_USE = (VIEWS, DOWNLOADS)


def workbook(summary: Summary, notes: list[str]) -> bytes:
    sheets = {
        gettext("Figures"): _figures(summary),
        gettext("Days"): _days(summary),
        **{str(title): _records(summary, metric) for metric, title in RANKINGS.items()},
        gettext("Countries"): _countries(summary),
        pgettext("sheet", "About"): _about(summary, notes),
    }
    return b"".join(xlsx_chunks(sheets))


def _heading(metric: str) -> str:
    label, is_bytes = HEADLINES[metric]
    return str(gettext("%(figure)s (bytes)", figure=label) if is_bytes else label)


def _figures(summary: Summary) -> Iterator[Row]:
    periods = summary.period, summary.period.previous
    yield [gettext("Figure"), *map(wording.period_name, periods)]
    totals = summary.totals
    for metric in HEADLINES:
        yield [_heading(metric), totals[metric], totals["previous"][metric]]


def _days(summary: Summary) -> Iterator[Row]:
    yield [gettext("Day"), *map(_heading, HEADLINES)]
    for row in summary.days:
        yield [as_day(row["date"]), *(row[metric] for metric in HEADLINES)]


def _records(summary: Summary, metric: str) -> Iterator[Row]:
    yield [gettext("Work"), gettext("Identifier"), *map(_heading, _USE)]
    for row in summary.records[metric]:
        yield [row["label"], row["doi"] or row["id"], *(row[m] for m in _USE)]


def _countries(summary: Summary) -> Iterator[Row]:
    yield [gettext("Country"), gettext("Identifier"), *map(_heading, _USE)]
    names, rows = get_locale().territories, summary.countries
    for row in rows:
        yield [names.get(row["id"], row["id"]), row["id"], *(row[m] for m in _USE)]
    rest = [summary.totals[m] - sum(row[m] for row in rows) for m in _USE]
    if any(rest):
        yield [gettext("Unknown"), None, *rest]


def _about(summary: Summary, notes: list[str]) -> Iterator[Row]:
    subscription, period = summary.subscription, summary.period
    yield [gettext("Statistics"), wording.subject_name(subscription)]
    yield [gettext("Repository"), wording.site_name()]
    yield [gettext("First day"), period.first]
    yield [gettext("Last day"), period.last]
    yield [gettext("Made (UTC)"), now().replace(tzinfo=None, microsecond=0)]
    yield [gettext("Address"), urls.dashboard_url(subscription, period)]
    for note in notes:
        yield [gettext("Note"), note]
    if any(len(rows) == MOST_ROWS for rows in summary.records.values()):
        most = wording.figure(MOST_ROWS)
        note = gettext("A list ends after %(most)s works.", most=most)
        yield [gettext("Note"), note]
