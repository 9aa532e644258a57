"""The widgets that a layout may name. A test holds this to ``components_map.js``."""

#: The entry point of other packages' widgets.
GROUP = "invenio_stats_dashboard.widgets"

#: The short names of metrics, each with one of the API's that is counted from the same log.
SHORT_METRICS = {
    "records": "records",
    "files": "files",
    "uploaders": "uploaders",
    "volume": "volume",
    "views": "unique_views",
    "downloads": "unique_downloads",
    "traffic": "download_volume",
}

_FIGURES = ("RecordCount", "Uploaders", "DataVolume", "Views", "Downloads", "Traffic")
_GENERAL = """SingleStatBox StatsChart MultiDisplay StatsMap WorksTable CommunityRanking
    Completeness ReviewWait DateRangeSelector"""
_RANKINGS = {
    "ResourceTypes": "resource_types",
    "Subjects": "subjects",
    "AccessStatuses": "access_statuses",
    "Rights": "rights",
    "Affiliations": "affiliations",
    "Funders": "funders",
    "Periodicals": "periodicals",
    "Publishers": "publishers",
    "TopLanguages": "languages",
    "FileTypes": "file_types",
    "TopCountries": "country",
    "TopReferrers": "referrer",
    "Channels": "channel",
    "TopWorks": "parent",
    "MostViewedRecords": "parent",
    "MostDownloadedRecords": "parent",
    "MostDownloadedFiles": "file",
}
_TABLES = {
    "ResourceTypesTable": "resource_types",
    "AccessStatusTable": "access_statuses",
    "RightsTable": "rights",
    "AffiliationsTable": "affiliations",
}

#: For each name, the general widget that draws it, and what a ranking is by.
WIDGETS: dict[str, tuple[str, str | None]] = {
    **{name: (name, None) for name in _GENERAL.split()},
    **{
        f"SingleStat{name}{end}": ("SingleStatBox", None)
        for name in _FIGURES
        for end in ("", "Cumulative")
    },
    **{
        f"{name}StatsChart{end}": ("StatsChart", None)
        for name in ("Content", "Traffic")
        for end in ("", "Cumulative")
    },
    **{f"{name}MultiDisplay": ("MultiDisplay", by) for name, by in _RANKINGS.items()},
    **{name: ("MultiDisplay", by) for name, by in _TABLES.items()},
}
