"""What a question can be grouped and filtered by. Each dimension is declared here, once.

The event mappings, the filters, the commands' options, the OpenAPI document, the manual's
reference page and the dashboard all follow from this table. Each breakdown of
``COMMUNITY_STATS_SUBCOUNT_CONFIGS`` is a dimension too; ``settings.dimensions`` gives all.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from invenio_i18n import lazy_gettext as _

from . import channels, continents, visitors
from .breakdowns import CREATOR, SINGLE_FIELDS, Breakdown
from .documents import QueuedEvent
from .marks import DRAFT, EXCESS, EXCLUDED, HOSTING, NOT_READ, ROBOT
from .metrics import DOWNLOADS, RECORDS, USAGE_LOGS, Metric


@dataclass(frozen=True)
class Dimension:
    name: str
    label: Any
    #: What a filter takes, for ``--help`` and the manual.
    filter_help: str
    #: Where a view or a download has the value, and where a membership event has it.
    event_fields: tuple[str, ...] = ()
    log_field: str | None = None
    #: Works the value out while a queued event still has its address and user agent. The
    #: indexer stores the result in the one event field, which is mapped as a keyword.
    capture: Callable[[QueuedEvent], str | None] | None = None
    #: Every id with its label, if they are fixed. A filter takes either, and nothing else.
    choices: Mapping[str, Any] | None = None
    #: The id of each stored value, where they differ. The key None means no value.
    ids: Mapping[Any, str] | None = None
    #: Gives the id of any stored value, or of None, where they are too many to list.
    classify: Callable[[str | None], str] | None = None
    #: Without ``choices``: gives the stored values that a filter's text may mean.
    read_filter: Callable[[str], Iterable[str]] = lambda text: [text]
    #: The name under which ``opensearch.labels`` knows its values.
    labelled_as: str | None = None
    #: It points to single records, so it reaches only those that the reader may see.
    names_records: bool = False
    is_of_downloads: bool = False
    #: Usage goes by the value that the record has now, in the membership log.
    follows_record: bool = False
    #: A setting without which no event has a value, and the warning for that case.
    needs: tuple[str, str] | None = None
    #: A layout may name it. Only breakdowns are offered in the charts' menus unasked.
    is_for_layouts: bool = True
    #: A record or a hit can have several values, so the rows add up to more than the total.
    overlaps: bool = False

    def applies_to(self, log: str) -> bool:
        if log == RECORDS:
            return self.log_field is not None
        logs = (DOWNLOADS,) if self.is_of_downloads else USAGE_LOGS
        return bool(self.event_fields) and log in logs

    def fits(self, metric: Metric) -> bool:
        return self.applies_to(metric.log) and (
            metric.is_left_out or self.name != REASON
        )

    def id_of(self, *stored: Any) -> str | None:
        """Make a row's id from what the event fields hold."""
        if self.ids:
            return self.ids.get(*stored)
        if self.classify:
            return self.classify(*stored)
        return "/".join(map(str, stored)) if all(stored) else None


BREAKDOWN_HELP = "A value's id or label."
_A_USER = "A user id, or `me`."
_CODE_OR_NAME = "A two-letter code or an English name."
CHANNEL, SOURCE = "channel", "source"
#: The source of all usage that was not imported.
SITE = "site"
#: The one dimension that only the metrics of left-out hits have.
REASON = "reason"
_REASONS = {
    ROBOT: _("Robots and crawlers"),
    NOT_READ: _("Requests without reading"),
    DRAFT: _("Files of drafts"),
    HOSTING: _("Browsers in data centres"),
    EXCESS: _("More than a person could read"),
    EXCLUDED: _("Excluded by an administrator"),
}

#: What makes a record open and well described.
CRITERIA = {
    "open_files": _("Open files"),
    "licence": _("A licence"),
    "doi": _("A DOI"),
    "orcid": _("An ORCID"),
    "ror": _("A ROR affiliation"),
    "funder": _("A funder"),
    "abstract": _("An abstract"),
    "related_work": _("A related work"),
}
_A_CRITERION = f"One of {', '.join(f'`{name}`' for name in CRITERIA)}."

# fmt: off
_DIMENSIONS = (
    Dimension(
        "pid", _("Record"),
        "A record's id, DOI or landing page. A work's id means all its versions.", ("recid",),
        "record_id", names_records=True,
    ),
    Dimension(
        "parent", _("Work"),
        "A work, by its own id or DOI or by that of any of its versions.", ("parent_recid",),
        "parent_id", names_records=True,
    ),
    Dimension(
        "file", _("File"), "A file, as `<record id>/<name>` or just its name.",
        ("recid", "file_key"), names_records=True, is_of_downloads=True,
    ),
    Dimension(
        "community", _("Community"), "A community's UUID or slug.", ("community_ids",),
        "community_id", overlaps=True,
    ),
    Dimension(
        "creator", _("Creator"), "An ORCID or a name.", ("recid",), "creators",
        follows_record=True, labelled_as=CREATOR, names_records=True, overlaps=True,
    ),
    Dimension(
        "owner", _("Owner"), _A_USER, ("recid",), "owner", follows_record=True,
        is_for_layouts=False,
    ),
    Dimension(
        "accessor", _("Logged-in visitor"), _A_USER, ("accessor",),
        capture=visitors.accessor_of,
        needs=("COMMUNITY_STATS_TRACK_ACCESSORS", "This site does not track accessors"),
        is_for_layouts=False,
    ),
    Dimension(
        "network", _("Network"), "A name from `COMMUNITY_STATS_NETWORKS`.", ("network",),
        capture=visitors.network_of, read_filter=visitors.networks_named,
        needs=("COMMUNITY_STATS_NETWORKS", "This site has named no networks"),
    ),
    # The dashboard offers countries and referrers as the breakdowns that they also are.
    Dimension(
        "country", _("Country"), _CODE_OR_NAME, ("country",),
        read_filter=visitors.countries_named, labelled_as="countries", is_for_layouts=False,
    ),
    Dimension(
        "continent", _("Continent"), _CODE_OR_NAME, ("country",), choices=continents.NAMES,
        ids=continents.CONTINENT_OF,
    ),
    Dimension(
        "referrer", _("Referrer"), "A host name or a URL.", ("referrer_host",),
        read_filter=visitors.referrers_named, labelled_as="referrers", is_for_layouts=False,
    ),
    Dimension(
        CHANNEL, _("Channel"),
        "`search`, `scholarly`, `social`, `ai`, `doi`, `other` or `direct`.",
        ("referrer_host",), choices=channels.NAMES, classify=channels.channel_of,
    ),
    Dimension(
        "access_method", _("Access method"), "`regular` or `machine`.", ("is_machine",),
        choices={"regular": "regular", "machine": "machine"},
        ids={True: "machine", False: "regular", None: "regular"},
    ),
    Dimension("has", _("Has"), _A_CRITERION, (), "has", choices=CRITERIA, overlaps=True),
    Dimension("lacks", _("Lacks"), _A_CRITERION, (), "lacks", choices=CRITERIA, overlaps=True),
    Dimension(
        SOURCE, _("Source"), "The name of an import, or `site` for the site's own usage.",
        ("imported_from",), classify=lambda name: name or SITE,
    ),
    Dimension(
        REASON, _("Reason for leaving out"),
        "`robot`, `not_read`, `draft`, `hosting`, `excess` or `excluded`.", ("marks",),
        choices=_REASONS, ids={reason: reason for reason in _REASONS},
    ),
)
# fmt: on
#: Those that no setting changes.
FIXED = {dimension.name: dimension for dimension in _DIMENSIONS}


def dimension_of(breakdown: Breakdown) -> Dimension:
    """A breakdown by a visitor's field reads its filters as that field's dimension does."""
    fields = (breakdown.event_field,) if breakdown.in_usage else ()
    alike = (d.read_filter for d in FIXED.values() if d.event_fields == fields)
    return Dimension(
        breakdown.name,
        breakdown.label,
        BREAKDOWN_HELP,
        fields,
        f"values.{breakdown.name}" if breakdown.in_records else None,
        read_filter=next(alike, Dimension.read_filter),
        labelled_as=breakdown.name,
        overlaps=breakdown.in_records and breakdown.event_field not in SINGLE_FIELDS,
    )
