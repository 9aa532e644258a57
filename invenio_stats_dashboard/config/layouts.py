"""The default layouts of the dashboards."""

from typing import Any

from invenio_i18n import lazy_gettext as _

Entry = dict[str, Any]


def _widget(component: str, width: int, **props: Any) -> Entry:
    return {"component": component, "width": width, "props": props}


def _tab(name: str, label: str, icon: str, **rows: list[Entry]) -> Entry:
    return {
        "name": name,
        "label": label,
        "icon": icon,
        "rows": [{"name": row, "components": cells} for row, cells in rows.items()],
    }


_LIST = {"available_views": ["list"]}

_OVERVIEW = _tab(
    "overview",
    _("Overview"),
    "chart bar outline",
    figures=[
        _widget("SingleStatRecordCountCumulative", 4),
        _widget("SingleStatDataVolumeCumulative", 4),
        _widget("SingleStatViews", 4),
        _widget("SingleStatDownloads", 4),
    ],
    charts=[
        _widget("ContentStatsChartCumulative", 8, height=230, display_subcounts=[]),
        _widget("TrafficStatsChart", 8, height=230, display_subcounts=[]),
    ],
    leaders=[
        _widget("MostViewedRecordsMultiDisplay", 10, pageSize=6, **_LIST),
        _widget("TopCountriesMultiDisplay", 6, pageSize=6, metrics=["views"], **_LIST),
    ],
)

_DEPOSITS = _tab(
    "deposits",
    _("Deposits"),
    "upload",
    figures=[
        _widget("SingleStatRecordCount", 5),
        _widget("SingleStatUploaders", 5),
        _widget("SingleStatDataVolume", 6),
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
        _widget("SingleStatRecordCountCumulative", 5),
        _widget("SingleStatUploadersCumulative", 5),
        _widget("SingleStatDataVolumeCumulative", 6),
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
    _widget("SingleStatViews", 5),
    _widget("SingleStatDownloads", 5),
    _widget("SingleStatTraffic", 6),
]

_USAGE = _tab(
    "usage",
    _("Usage"),
    "eye",
    figures=_USE_FIGURES,
    chart=[_widget("TrafficStatsChart", 16)],
    leaders=[
        _widget("MostViewedRecordsMultiDisplay", 8, **_LIST),
        _widget("MostDownloadedRecordsMultiDisplay", 8, **_LIST),
    ],
    to_date=[
        _widget("SingleStatViewsCumulative", 5),
        _widget("SingleStatDownloadsCumulative", 5),
        _widget("SingleStatTrafficCumulative", 6),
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
        _widget("TopReferrersMultiDisplay", 8),
    ],
)

REPOSITORY = {"tabs": [_OVERVIEW, _DEPOSITS, _HOLDINGS, _USAGE, _AUDIENCE]}

USER = {"tabs": [_OVERVIEW, _USAGE, _AUDIENCE]}

RECORD = {
    "tabs": [
        _tab(
            "usage",
            _("Usage"),
            "eye",
            figures=[
                _widget("SingleStatViews", 4),
                _widget("SingleStatDownloads", 4),
                _widget("SingleStatViewsCumulative", 4),
                _widget("SingleStatDownloadsCumulative", 4),
            ],
            chart=[
                _widget(
                    "TrafficStatsChart",
                    16,
                    display_subcounts=["pid", "file", "country", "referrer"],
                )
            ],
            sources=[
                _widget("MostDownloadedFilesMultiDisplay", 8, **_LIST),
                _widget("TopReferrersMultiDisplay", 8, **_LIST),
            ],
            countries=[
                _widget("StatsMap", 10),
                _widget("TopCountriesMultiDisplay", 6, **_LIST),
            ],
        )
    ]
}
