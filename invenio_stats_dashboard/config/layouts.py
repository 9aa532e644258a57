"""The default layouts of the dashboards."""

from typing import Any

from flask_babel import lazy_pgettext
from invenio_i18n import lazy_gettext as _

Entry = dict[str, Any]


def _widget(component: str, width: int | None = None, **props: Any) -> Entry:
    """Widgets without a width share their row equally."""
    entry: Entry = {"component": component, "props": props}
    return entry | {"width": width} if width else entry


def _tab(name: str, label: str, icon: str, **rows: list[Entry]) -> Entry:
    return {
        "name": name,
        "label": label,
        "icon": icon,
        "rows": [{"name": row, "components": cells} for row, cells in rows.items()],
    }


_LIST = {"available_views": ["list"]}
_PLAIN: Entry = {"height": 230, "display_subcounts": []}

_OVERVIEW = _tab(
    "overview",
    _("Overview"),
    "chart bar outline",
    figures=[
        _widget("SingleStatRecordCountCumulative"),
        _widget("SingleStatDataVolumeCumulative"),
        _widget("SingleStatViews"),
        _widget("SingleStatDownloads"),
    ],
    charts=[
        _widget(
            "ContentStatsChartCumulative",
            8,
            metrics=["records"],
            chart_types=["line"],
            **_PLAIN,
        ),
        _widget(
            "TrafficStatsChart",
            8,
            metrics=["views", "downloads"],
            chart_types=["bar"],
            **_PLAIN,
        ),
    ],
    leaders=[
        _widget("TopWorksMultiDisplay", 10, pageSize=6, **_LIST),
        _widget("TopCountriesMultiDisplay", 6, pageSize=6, **_LIST),
    ],
)

_WORKS = _tab("works", _("Works"), "book", table=[_widget("WorksTable", 16)])

_COMMUNITIES = _tab(
    "communities", _("Communities"), "users", ranking=[_widget("CommunityRanking", 16)]
) | {"site_only": True}

_DEPOSITS = _tab(
    "deposits",
    _("Deposits"),
    "upload",
    figures=[
        _widget("SingleStatRecordCount"),
        _widget("SingleStatUploaders"),
        _widget("SingleStatDataVolume"),
    ],
    chart=[_widget("ContentStatsChart", 16)],
    kinds=[
        _widget("ResourceTypesMultiDisplay", 8, default_view="pie"),
        _widget("AccessStatusesMultiDisplay", 8, default_view="pie"),
    ],
    people=[
        _widget("AffiliationsMultiDisplay", 8),
        _widget("FundersMultiDisplay", 8),
    ],
) | {"date_basis_selector": True}

_HOLDINGS = _tab(
    "holdings",
    _("Holdings"),
    "archive",
    figures=[
        _widget("SingleStatRecordCountCumulative"),
        _widget("SingleStatUploadersCumulative"),
        _widget("SingleStatDataVolumeCumulative"),
    ],
    chart=[_widget("ContentStatsChartCumulative", 16)],
    topics=[
        _widget("SubjectsMultiDisplay", 8, cumulative=True, pageSize=6),
        _widget("TopLanguagesMultiDisplay", 8, cumulative=True, default_view="pie"),
    ],
    reuse=[
        _widget("RightsMultiDisplay", 8, cumulative=True, pageSize=6),
        _widget("FileTypesMultiDisplay", 8, cumulative=True, pageSize=6),
    ],
    venues=[
        _widget("PublishersMultiDisplay", 8, cumulative=True, pageSize=6),
        _widget("PeriodicalsMultiDisplay", 8, cumulative=True, pageSize=6),
    ],
) | {"date_basis_selector": True, "date_range_phrase": _("As of")}

_USE_FIGURES = [
    _widget("SingleStatViews"),
    _widget("SingleStatDownloads"),
    _widget("SingleStatTraffic"),
]

_USAGE = _tab(
    "usage",
    _("Usage"),
    "eye",
    figures=_USE_FIGURES,
    chart=[_widget("TrafficStatsChart", 16)],
    leaders=[
        _widget("TopWorksMultiDisplay", 16, **_LIST),
    ],
    to_date=[
        _widget("SingleStatViewsCumulative"),
        _widget("SingleStatDownloadsCumulative"),
        _widget("SingleStatTrafficCumulative"),
    ],
    growth=[_widget("TrafficStatsChartCumulative", 16, height=220)],
)

_AUDIENCE = _tab(
    "audience",
    _("Audience"),
    "globe",
    map=[_widget("StatsMap", 16)],
    sources=[
        _widget("TopCountriesMultiDisplay", 8),
        _widget("ChannelsMultiDisplay", 8),
    ],
    sites=[_widget("TopReferrersMultiDisplay", 16)],
)

_OPENNESS = _tab(
    "openness", _("Openness"), "unlock", shares=[_widget("Completeness", 16)]
) | {"date_range_phrase": _("Works deposited up to")}

_REVIEW = _tab(
    "review",
    lazy_pgettext("tab", "Review"),
    "inbox",
    figures=[
        _widget("SingleStatBox", title=_("Received"), metric="submissions"),
        _widget("SingleStatBox", metric="accepted"),
        _widget("SingleStatBox", metric="declined"),
        _widget("SingleStatBox", metric="waiting", cumulative=True),
    ],
    decisions=[
        _widget(
            "StatsChart",
            16,
            title=_("Submissions over time"),
            metrics=["submissions", "accepted", "declined", "waiting"],
            together=True,
        )
    ],
    waits=[
        _widget("ReviewWait", 6),
        _widget(
            "StatsChart",
            10,
            title=_("Median wait over time"),
            metrics=["review_days"],
            **_PLAIN,
        ),
    ],
) | {"curators_only": True}

REPOSITORY = {
    "tabs": [
        *(_OVERVIEW, _WORKS, _DEPOSITS, _HOLDINGS, _OPENNESS),
        *(_USAGE, _AUDIENCE, _REVIEW, _COMMUNITIES),
    ]
}

USER = {"tabs": [_OVERVIEW, _WORKS, _USAGE, _AUDIENCE]}

RECORD = {
    "tabs": [
        _tab(
            "usage",
            _("Usage"),
            "eye",
            figures=[
                _widget("SingleStatViews"),
                _widget("SingleStatDownloads"),
                _widget("SingleStatViewsCumulative"),
                _widget("SingleStatDownloadsCumulative"),
            ],
            chart=[
                _widget(
                    "TrafficStatsChart",
                    16,
                    display_subcounts=["pid", "file", "country", "channel", "referrer"],
                )
            ],
            sources=[
                _widget("MostDownloadedFilesMultiDisplay", 8, **_LIST),
                _widget("ChannelsMultiDisplay", 8, **_LIST),
            ],
            countries=[
                _widget("StatsMap", 10),
                _widget("TopCountriesMultiDisplay", 6, **_LIST),
            ],
        )
    ]
}
