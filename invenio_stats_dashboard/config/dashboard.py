"""Settings for the dashboards."""

from collections.abc import Callable
from typing import Any

from invenio_i18n import lazy_gettext as _

from . import layouts

#: The addresses of the two pages. ``<pid_value>`` may stand for ``<community_id>``.
STATS_DASHBOARD_ROUTES = {
    "global": "/stats",
    "community": "/communities/<community_id>/stats",
}

#: The template of each page, and the one that holds the macro that both call.
STATS_DASHBOARD_TEMPLATES = {
    "global": "invenio_stats_dashboard/stats_dashboard.html",
    "community": "invenio_stats_dashboard/community_stats_dashboard.html",
    "macro": "invenio_stats_dashboard/macros/stats_dashboard_macro.html",
}

_UI_DEFAULTS = {
    "title": _("Statistics"),
    "maxHistoryYears": 15,
    "default_granularity": "month",
    "default_comparison": "previous",
    "show_title": True,
    "show_description": False,
}

#: Each page's heading, and the controls' state before the reader changes them.
#: ``description`` is plain text. ``maxHistoryYears`` is how many calendar years back,
#: this one included, a range may start. ``default_granularity`` is ``day``, ``week``,
#: ``month``, ``quarter`` or ``year``. ``default_comparison`` is ``previous`` (the period
#: before), ``year`` (the year before) or ``none``.
STATS_DASHBOARD_UI_CONFIG = {
    "global": {
        **_UI_DEFAULTS,
        "description": _("What this repository holds, and how it is used."),
    },
    "community": {
        **_UI_DEFAULTS,
        "description": _("What this community holds, and how it is used."),
    },
}

#: The range that each granularity opens with: a number and a unit, or ``all``.
STATS_DASHBOARD_DEFAULT_RANGE_OPTIONS = {
    "day": "30days",
    "week": "12weeks",
    "month": "12months",
    "quarter": "4quarters",
    "year": "5years",
}

#: The breakdowns that charts offer to split by. A configured breakdown is offered
#: unless its entry here is ``None``, or it has no entry and a ``combine`` names it.
#: ``combine`` never adds figures up: they are those of the entry's own breakdown.
STATS_DASHBOARD_UI_SUBCOUNTS: dict[str, dict[str, Any] | None] = {
    "by_resource_types": {},
    "by_access_statuses": {},
    "by_subjects": {},
    "by_languages": {},
    "by_rights": {},
    "by_file_types": {},
    "by_affiliations": {
        "combine": ["by_affiliations_creator", "by_affiliations_contributor"]
    },
    "by_funders": {},
    "by_publishers": {},
    "by_periodicals": {},
    "by_countries": {},
    "by_referrers": {},
}

#: The tabs, rows and widgets of the pages. ``community`` falls back to ``global``.
#: A site's own layout for either replaces the default whole.
STATS_DASHBOARD_LAYOUT = {"global": layouts.REPOSITORY}

#: The layout of a record's statistics.
STATS_DASHBOARD_RECORD_LAYOUT = layouts.RECORD

#: The layout of "My statistics".
STATS_DASHBOARD_USER_LAYOUT = layouts.USER

#: Webpack entries that register widgets, such as ``"my-widget.js"``. They are loaded
#: with every dashboard, and on no other page.
STATS_DASHBOARD_WIDGET_BUNDLES: list[str] = []

#: Whether the site's main menu has an item for the global page.
STATS_DASHBOARD_MENU_ENABLED = True

#: The text of that item.
STATS_DASHBOARD_MENU_TEXT = _("Statistics")

#: Its place among the main menu's items, lowest first.
STATS_DASHBOARD_MENU_ORDER = 1

#: The endpoint that it leads to.
STATS_DASHBOARD_MENU_ENDPOINT = "invenio_stats_dashboard.global_stats_dashboard"

#: A callable, or its import path, that takes the app and registers the item instead.
STATS_DASHBOARD_MENU_REGISTRATION_FUNCTION: Callable[..., None] | str | None = None

#: Whether dashboards draw made-up figures under a banner, and call no API.
STATS_DASHBOARD_USE_TEST_DATA = False
