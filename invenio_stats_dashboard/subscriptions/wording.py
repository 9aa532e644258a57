"""Figures, periods and names as the dashboard words them, in the current language."""

import re

from babel.dates import format_skeleton
from babel.numbers import format_decimal, format_percent
from babel.units import format_unit
from flask import current_app
from invenio_i18n import get_locale, gettext

from ..communities.scopes import find_community
from .schedule import Period, Subscription

_BYTE_UNITS = ("byte", "kilobyte", "megabyte", "gigabyte", "terabyte", "petabyte")
#: Control characters, and those that reverse the direction of the text after them.
_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
#: Even when escaped, so many characters fit into the 998 bytes of a line of mail.
_LONGEST = 150


def one_line(text: str) -> str:
    line = _BREAKS.sub(" ", text).strip()
    return line if len(line) <= _LONGEST else f"{line[: _LONGEST - 1]}…"


def site_name() -> str:
    return one_line(gettext(str(current_app.config["THEME_SITENAME"])))


def subject_name(subscription: Subscription) -> str:
    if subscription.own:
        return str(gettext("Your records"))
    community = find_community(subscription.scope)
    return one_line(community["metadata"]["title"]) if community else site_name()


def period_name(period: Period) -> str:
    skeleton = "yMMMM" if period.frequency == "monthly" else "yQQQ"
    return format_skeleton(skeleton, period.first, locale=get_locale())


def figure(value: int | None, is_bytes: bool = False) -> str:
    if value is None:
        return "–"
    if not is_bytes:
        return format_decimal(value, locale=get_locale())
    power = 0
    while value / 1000**power >= 999.5 and power < len(_BYTE_UNITS) - 1:
        power += 1
    return format_unit(
        float(f"{value / 1000**power:.3g}") if power else value,
        f"digital-{_BYTE_UNITS[power]}",
        "short" if power else "long",
        locale=get_locale(),
    )


def change(value: int | None, previous: int | None) -> str:
    """Growth from nothing has no percentage."""
    if value is None or previous is None or (value and not previous):
        return "–"
    share = (value - previous) / previous if previous else 0
    rounded = round(share, 3 if abs(share) < 0.1 else 2)
    text = format_percent(abs(rounded), locale=get_locale(), decimal_quantization=False)
    return f"{'+' if rounded > 0 else '−' if rounded < 0 else ''}{text}"
