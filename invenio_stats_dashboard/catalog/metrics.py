"""What an explore question can count. Each metric is declared here, once.

The queries, the OpenAPI document, the manual's reference page and the dashboard all follow
from this table.
"""

from dataclasses import dataclass
from typing import Any, Literal

from flask_babel import lazy_pgettext
from invenio_i18n import lazy_gettext as _

from ..utils import Json
from .marks import DOUBLE_CLICK, PARENT_REPEAT, RECORD_REPEAT, REPEAT, marked

#: What a metric is counted from: views, downloads, export pages, the membership log, or the
#: requests in InvenioRDM's database.
USAGE_LOGS = VIEWS, DOWNLOADS, METADATA = "view", "download", "metadata"
RECORDS, REVIEWS = "records", "reviews"
#: For each metric its figures, by a value of the grouping and an interval's position.
Figures = dict[str, dict[tuple[str, int], Any]]
SIZE = "download_size"
SIZE_PARTS = ("min", "max", "sum", "count", "mean", "stddev")


@dataclass(frozen=True)
class Metric:
    name: str
    log: str
    label: Any
    description: Any
    measure: Literal[
        "count", "files", "bytes", "sizes", "owners", "works", "citations", "days"
    ] = "count"
    #: A metric of usage passes over the events that match any of these queries.
    unless: tuple[Json, ...] = ()
    #: It counts the hits that every other metric leaves out.
    is_left_out: bool = False
    #: It is about the records present at the end, not those that entered.
    is_stock: bool = False
    #: The columns of a daily series that add up to it, if there are any.
    columns: tuple[str, ...] = ()
    #: Its figure is an object with these keys.
    parts: tuple[str, ...] = ()
    #: It counts each work that is there now once, by when its first version was created.
    is_by_deposit: bool = False

    @property
    def is_additive(self) -> bool:
        """Say whether the figures of separate parts add up to that of the whole."""
        return self.measure in ("count", "files", "bytes")


#: A further part of a file that the session has begun to read.
_LATER_RANGE = {"bool": {"filter": [{"term": {"is_ranged": True}}, marked(REPEAT)]}}

# fmt: off
_METRICS = (
    Metric(
        "total_views", VIEWS, _("All views"),
        _("Every visit to a record's page, except a visitor's repeats within 30 seconds."),
        unless=(marked(DOUBLE_CLICK),),
    ),
    Metric(
        # Without a context, InvenioRDM's translation of this word would replace ours.
        "unique_views", VIEWS, lazy_pgettext("metric", "Views"),
        _("Visits to a record's page. A visitor counts once for each record and clock hour. "
          "Robots are left out."),
        unless=(marked(REPEAT),), columns=("totals.view.unique_count",),
    ),
    Metric(
        "unique_parent_views", VIEWS, _("Views of works"),
        _("A visitor counts once for each work and clock hour, under the version that was "
          "viewed first."),
        unless=(marked(PARENT_REPEAT),),
    ),
    Metric(
        "total_downloads", DOWNLOADS, _("All downloads"),
        _("Every download of a file, except a visitor's repeats within 30 seconds."),
        unless=(marked(DOUBLE_CLICK),),
    ),
    Metric(
        "unique_downloads", DOWNLOADS, _("Downloads"),
        _("Downloads of a file. A visitor counts once for each file and clock hour. Robots "
          "are left out."),
        unless=(marked(REPEAT),), columns=("totals.download.unique_count",),
    ),
    Metric(
        "unique_parent_downloads", DOWNLOADS, _("Downloads of works"),
        _("A visitor counts once for each work and clock hour, under the version that was "
          "downloaded first."),
        unless=(marked(PARENT_REPEAT),),
    ),
    Metric(
        "unique_record_downloads", DOWNLOADS, _("Downloads of records"),
        _("A visitor counts once for each record and clock hour, however many of its files "
          "were downloaded."),
        unless=(marked(RECORD_REPEAT),),
    ),
    Metric(
        "download_volume", DOWNLOADS, _("Downloaded volume"),
        _("The size of every download, repeats included: what was sent out, not what is "
          "held. A file that is read in parts counts once for each visitor and clock hour."),
        "bytes", (_LATER_RANGE,), columns=("totals.download.total_volume",),
    ),
    Metric(
        SIZE, DOWNLOADS, _("Size of downloads"),
        _("The smallest, largest, total and mean size of the downloads in bytes, their "
          "number, and their sample standard deviation."),
        "sizes", (_LATER_RANGE,), parts=SIZE_PARTS,
    ),
    Metric(
        "left_out_views", VIEWS, _("Views left out"),
        _("Views that a record's page counts and these statistics do not, such as those of "
          "robots."),
        unless=(marked(REPEAT),), is_left_out=True,
    ),
    Metric(
        "left_out_downloads", DOWNLOADS, _("Downloads left out"),
        _("Downloads that a record's page counts and these statistics do not, such as those "
          "of robots."),
        unless=(marked(REPEAT),), is_left_out=True,
    ),
    Metric(
        "metadata_downloads", METADATA, _("Metadata downloads"),
        _("Fetches of a record's export pages, such as BibTeX or DataCite. They are neither "
          "views nor downloads. Robots are left out."),
    ),
    Metric(
        "uploads", RECORDS, _("New records"),
        _("Published records that arrived in the period. Each version is one record. Later "
          "removals are not subtracted."),
        columns=("records.added.metadata_only", "records.added.with_files"),
    ),
    Metric(
        "uploaded_files", RECORDS, _("New files"),
        _("Files of the records that arrived in the period, restricted ones included. A "
          "file counts once for each version that holds it."),
        "files", columns=("files.added.file_count",),
    ),
    Metric(
        "uploaded_volume", RECORDS, _("Newly deposited volume"),
        _("The size of the files of the records that arrived in the period: what was put "
          "in, not what was downloaded."),
        "bytes", columns=("files.added.data_volume",),
    ),
    Metric(
        "uploaders", RECORDS, _("Active uploaders"),
        _("People who own a record that arrived in the period. Each person counts once, so "
          "shorter periods do not add up to a longer one."),
        "owners", columns=("uploaders",),
    ),
    Metric(
        "deposited_works", RECORDS, _("Deposited works"),
        _("Works that were first deposited in the period, and are still there. Each counts "
          "once, and is described by its latest public version."),
        is_by_deposit=True,
    ),
    Metric(
        "records", RECORDS, _("Records"),
        _("Published records present at the end of the period. Each version is one record. "
          "Removed and deleted records are left out."),
        is_stock=True, columns=("total_records.metadata_only", "total_records.with_files"),
    ),
    Metric(
        "works", RECORDS, _("Works"),
        _("Works of which a version is present at the end of the period. Each counts once, "
          "however many versions it has, as in a search of the records."),
        "works", is_stock=True,
        columns=("total_parents.metadata_only", "total_parents.with_files"),
    ),
    Metric(
        "files", RECORDS, _("Files"),
        _("Files of the records present at the end of the period, restricted ones included. "
          "A file counts once for each version that holds it."),
        "files", is_stock=True, columns=("total_files.file_count",),
    ),
    Metric(
        "volume", RECORDS, _("Deposited volume"),
        _("The size of the files of the records present at the end of the period: what is "
          "held, not what was downloaded."),
        "bytes", is_stock=True, columns=("total_files.data_volume",),
    ),
    Metric(
        "depositors", RECORDS, _("Uploaders"),
        _("People who own a record that is present at the end of the period. Each person "
          "counts once."),
        "owners", is_stock=True, columns=("total_uploaders",),
    ),
    Metric(
        "citations", RECORDS, _("Citations"),
        _("Works that cite a record which is present at the end of the period. Each work "
          "counts once."),
        "citations", is_stock=True,
    ),
    Metric(
        "submissions", REVIEWS, _("Submissions"),
        _("Requests made in the period to review a draft, or to include a published record."),
    ),
    Metric(
        "accepted", REVIEWS, lazy_pgettext("metric", "Accepted"),
        _("Submissions accepted in the period, whenever they were made."),
    ),
    Metric(
        "declined", REVIEWS, lazy_pgettext("metric", "Declined"),
        _("Submissions declined in the period, whenever they were made."),
    ),
    Metric(
        "waiting", REVIEWS, lazy_pgettext("metric", "Waiting"),
        _("Submissions that are open at the end of the period. One that was cancelled or "
          "has expired is no longer open."),
        is_stock=True,
    ),
    Metric(
        "review_days", REVIEWS, _("Days of waiting"),
        _("The median of the days from submission to decision, for the decisions of the "
          "period. A submission that needed no review has waited no time."),
        "days", parts=("median", "p90"),
    ),
)
# fmt: on
METRICS = {metric.name: metric for metric in _METRICS}
DEFAULT_METRICS = ("total_views", "total_downloads", "unique_views", "unique_downloads")
LEFT_OUT_METRICS = tuple(m.name for m in _METRICS if m.is_left_out)
