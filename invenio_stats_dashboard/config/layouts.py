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
    chart=[_widget("ContentStatsChart", 16, display_subcounts=[])],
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
    chart=[_widget("ContentStatsChartCumulative", 16, display_subcounts=[])],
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
    chart=[_widget("TrafficStatsChart", 16, display_subcounts=[])],
    to_date=[
        _widget("SingleStatViewsCumulative", 5),
        _widget("SingleStatDownloadsCumulative", 5),
        _widget("SingleStatTrafficCumulative", 6),
    ],
    growth=[
        _widget("TrafficStatsChartCumulative", 16, display_subcounts=[], height=220)
    ],
)

REPOSITORY = {"tabs": [_OVERVIEW, _DEPOSITS, _HOLDINGS, _USAGE]}

USER = {"tabs": [_OVERVIEW, _USAGE]}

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
