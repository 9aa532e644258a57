"""Settings for the dashboards."""

from collections.abc import Callable
from typing import Any

from invenio_i18n import lazy_gettext as _

from . import layouts

STATS_DASHBOARD_ROUTES = {
    "global": "/stats",
    "community": "/communities/<community_id>/stats",
    "notes": "/stats/notes",
    "guest_links": "/stats/guest-links",
}
"""The URL paths of the site's dashboard, of a community's dashboard, and through which
managers leave notes on charts and make guest links. You may write ``<pid_value>`` instead of
``<community_id>``."""

STATS_DASHBOARD_TEMPLATES = {
    "global": "invenio_stats_dashboard/stats_dashboard.html",
    "community": "invenio_stats_dashboard/community_stats_dashboard.html",
    "macro": "invenio_stats_dashboard/macros/stats_dashboard_macro.html",
    "standalone": "invenio_stats_dashboard/standalone.html",
}
"""The templates of the two dashboards, the template with the macro that both use, and the
page without the site's header, for embedded views and for guests."""

STATS_DASHBOARD_SHARING = {
    "embed": True,
    "frame_ancestors": ["*"],
    "badges": True,
    "guest_links": True,
}
"""The ways in which figures may be shown elsewhere. Set ``embed``, ``badges`` or
``guest_links`` to ``False`` to switch one off. ``frame_ancestors`` lists the sites that may
embed a dashboard, such as ``["https://*.example.edu"]``."""

_UI_DEFAULTS = {
    "title": _("Statistics"),
    "maxHistoryYears": 15,
    "default_granularity": "month",
    "default_comparison": "previous",
    "show_title": True,
    "show_description": False,
}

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
"""The heading of each dashboard, and the initial state of its controls. ``description`` is
plain text. ``maxHistoryYears`` is the number of calendar years that a reader can choose
from, including this one. ``default_granularity`` is ``day``, ``week``, ``month``,
``quarter`` or ``year``. ``default_comparison`` is ``previous`` (the period before),
``year`` (the year before) or ``none``."""

STATS_DASHBOARD_DEFAULT_RANGE_OPTIONS = {
    "day": "30days",
    "week": "12weeks",
    "month": "12months",
    "quarter": "4quarters",
    "year": "5years",
}
"""The period that a dashboard opens with, for each granularity that it may open with. Give a
number and a unit, ``all``, ``lastmonth``, ``lastyear``, ``academic`` or ``lastacademic``."""

STATS_DASHBOARD_ACADEMIC_YEAR_START = "09-01"
"""The month and day on which the academic year begins, as ``MM-DD``."""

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
"""The breakdowns by which a reader can split a chart. The dashboard offers every breakdown.
To hide one, set its entry to ``None``, as in ``{"by_funders": None}``. A ``combine`` list
also hides the breakdowns in it, unless they have their own entry. It does not add their
figures together."""

STATS_DASHBOARD_LAYOUT = {"global": layouts.REPOSITORY}
"""The tabs, rows and widgets of the dashboards. Communities use the ``global`` layout
unless you set one under ``community``. Your layout replaces the whole default layout."""

STATS_DASHBOARD_RECORD_LAYOUT = layouts.RECORD
"""The layout of a record's statistics page."""

STATS_DASHBOARD_USER_LAYOUT = layouts.USER
"""The layout of the page "My statistics"."""

STATS_DASHBOARD_WIDGET_BUNDLES: list[str] = []
"""The webpack entries that register your own widgets, such as ``"my-widget.js"``. They are
loaded with every dashboard, and on no other page."""

STATS_DASHBOARD_MENU_ENABLED = True
"""Whether the main menu has an item that opens the site's dashboard."""

STATS_DASHBOARD_MENU_TEXT = _("Statistics")
"""The text of the dashboard's item in the main menu."""

STATS_DASHBOARD_MENU_ORDER = 1
"""The position of the dashboard's item in the main menu. Lower numbers come first."""

STATS_DASHBOARD_MENU_ENDPOINT = "invenio_stats_dashboard.global_stats_dashboard"
"""The Flask endpoint that the dashboard's item in the main menu opens."""

STATS_DASHBOARD_MENU_REGISTRATION_FUNCTION: Callable[..., None] | str | None = None
"""Your own function for adding the menu item, or its import path. It is called with the
application, and the default item is not added."""

STATS_DASHBOARD_USE_TEST_DATA = False
"""Whether dashboards show made-up figures, with a notice, instead of calling the API."""
