"""A summary as a mail, in the current language."""

from email.header import Header
from email.policy import Policy

from babel.dates import format_date
from flask import current_app
from flask_mail import Message
from invenio_i18n import get_locale, gettext

from ..catalog.series import GLOBAL
from ..communities.scopes import find_community
from ..exports.explore import MEDIA_TYPES
from ..exports.writers import file_name
from ..utils import Json
from . import urls, wording
from .summary import HEADLINES, RANKINGS, Summary
from .workbook import workbook


class _Folded(str):
    """A header's value that is written as it stands.

    Python would turn a long address into encoded words, which mail programs do not
    take for a link, and would decode whatever looks like such a word in a title.
    """

    name: str

    def fold(self, *, policy: Policy) -> str:
        return policy.linesep.join([*f"{self.name}: {self}".splitlines(), ""])


def _header(name: str, value: str) -> _Folded:
    folded = _Folded(value)
    folded.name = name
    return folded


def _subject(text: str) -> _Folded:
    charset = "ascii" if text.isascii() and "=?" not in text else "utf-8"
    encoded = Header(text, charset, header_name="Subject").encode(linesep="\r\n")
    return _header("Subject", encoded)


def compose(summary: Summary, address: str) -> Message:
    context = _context(summary)
    leave = _header("List-Unsubscribe", f"<{context['unsubscribe_url']}>")
    message = Message(
        _subject(context["title"]),
        recipients=[address],
        body=_render("text", context),
        html=_render("html", context),
        extra_headers={
            leave.name: leave,
            "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
            "Auto-Submitted": "auto-generated",
            "Content-Language": context["language"],
        },
    )
    book = workbook(summary, [context[n] for n in ("caution", "method") if context[n]])
    message.attach(_file_name(summary), MEDIA_TYPES["xlsx"], book)
    return message


def _render(kind: str, context: Json) -> str:
    # Not ``render_template``: InvenioRDM's context processors expect a request.
    name = current_app.config["STATS_DASHBOARD_SUBSCRIPTION_TEMPLATES"][kind]
    return current_app.jinja_env.get_template(name).render(context)


def _file_name(summary: Summary) -> str:
    subscription, period = summary.subscription, summary.period
    community = find_community(subscription.scope)
    about = community.slug if community else "own" if subscription.own else GLOBAL
    return f"{file_name('statistics', about, period.first, 'to', period.last)}.xlsx"


def _context(summary: Summary) -> Json:
    subscription, period = summary.subscription, summary.period
    name, period_name = wording.subject_name(subscription), wording.period_name(period)
    return {
        "title": gettext(
            "%(name)s: statistics for %(period)s", name=name, period=period_name
        ),
        "name": name,
        "site": wording.site_name(),
        "language": str(get_locale()).replace("_", "-"),
        "frequency": period.frequency,
        "period": period_name,
        "previous_period": wording.period_name(period.previous),
        "figures": _figures(summary.totals),
        "rankings": [_ranking(summary, metric) for metric in RANKINGS],
        "caution": _caution(summary),
        "method": gettext(
            "A record's view or a file's download counts once for each visitor and clock "
            "hour. Records and deposited volume are those at the end of the period. "
            "Days are UTC days."
        ),
        "dashboard_url": urls.dashboard_url(subscription, period),
        "unsubscribe_url": urls.unsubscribe_url(subscription, str(get_locale())),
    }


def _figures(totals: Json) -> list[Json]:
    previous = totals["previous"]
    return [
        {
            "label": str(label),
            "value": wording.figure(totals[metric], is_bytes),
            "previous": wording.figure(previous[metric], is_bytes),
            "change": wording.change(totals[metric], previous[metric]),
        }
        for metric, (label, is_bytes) in HEADLINES.items()
    ]


def _ranking(summary: Summary, metric: str) -> Json:
    most = int(current_app.config["COMMUNITY_STATS_SUBSCRIPTIONS_TOP_RECORDS"])
    return {
        "title": str(RANKINGS[metric]),
        "label": str(HEADLINES[metric].label),
        "records": [
            {
                "title": wording.one_line(row["label"]),
                "url": row["url"] or urls.record_url(row["id"]),
                "value": wording.figure(row[metric]),
            }
            for row in summary.records[metric][:most]
        ],
    }


def _caution(summary: Summary) -> str | None:
    days = [format_date(day, locale=get_locale()) for day in summary.suspicious_days]
    if not days:
        return None
    return gettext(
        "Unusual activity on %(days)s: one visitor, one record or a sudden wave of visitors "
        "made an implausible share of the hits. They are included.",
        days="; ".join(days[:5] + ["…"] * (len(days) > 5)),
    )
