"""The default layouts of the dashboards."""

from typing import Any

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
        _widget("ContentStatsChartCumulative", 8, height=230, display_subcounts=[]),
        _widget("TrafficStatsChart", 8, height=230, display_subcounts=[]),
    ],
)

_DEPOSITS = _tab(
    "deposits",
    _("Deposits"),
    "upload",
    figures=[
        _widget("SingleStatRecordCount"),
        _widget("SingleStatUploaders"),
        _widget("SingleStatDataVolume"),
    ],
    chart=[_widget("ContentStatsChart", 16, display_subcounts=[])],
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
    chart=[_widget("ContentStatsChartCumulative", 16, display_subcounts=[])],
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
    chart=[_widget("TrafficStatsChart", 16, display_subcounts=[])],
    to_date=[
        _widget("SingleStatViewsCumulative"),
        _widget("SingleStatDownloadsCumulative"),
        _widget("SingleStatTrafficCumulative"),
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
                _widget("SingleStatViews"),
                _widget("SingleStatDownloads"),
                _widget("SingleStatViewsCumulative"),
                _widget("SingleStatDownloadsCumulative"),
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
