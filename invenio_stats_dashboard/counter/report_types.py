"""The six reports, and what the standards let a reader choose in each."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import shown
from .notices import Code, RefusalError

RD1, R51 = "rd1", "5.1"

#: Each release's names for the four figures, in the order in which ``Figures`` holds them.
METRICS = {
    RD1: (
        "total-dataset-investigations",
        "unique-dataset-investigations",
        "total-dataset-requests",
        "unique-dataset-requests",
    ),
    R51: (
        "Total_Item_Investigations",
        "Unique_Item_Investigations",
        "Total_Item_Requests",
        "Unique_Item_Requests",
    ),
}
#: Each release's names for access by a person, and by a machine.
METHODS = {RD1: ("regular", "machine"), R51: ("Regular", "TDM")}

ITEM_TYPES = tuple(
    """Article Audiovisual Book_Segment Conference_Item Database_Full_Item Dataset Image
    Interactive_Resource Multimedia News_Item Other Patent Reference_Item Report Software
    Sound Standard Thesis_or_Dissertation Unspecified""".split()  # noqa: SIM905
)
_TITLE_TYPES = tuple(
    """Book Conference Journal Newspaper_or_Newsletter Platform
    Reference_Work""".split()  # noqa: SIM905
)
_REQUESTS = METRICS[R51][2:]
_REGULAR = METHODS[R51][:1]


@dataclass(frozen=True)
class ReportType:
    id: str
    name: str
    description: str
    release: str = R51
    #: The filters that a reader may set, each with its values if they can be listed.
    filters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: What ``attributes_to_show`` may name.
    attributes: tuple[str, ...] = ()
    #: A standard view's filters, and what a report shows unasked.
    fixed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    always_shown: tuple[str, ...] = ("Data_Type",)

    @property
    def is_by_item(self) -> bool:
        return not self.id.startswith("PR")

    @property
    def is_standard_view(self) -> bool:
        return bool(self.fixed)


_REPORT_TYPES = (
    ReportType(
        "DSR",
        "Dataset Master Report",
        "Investigations and requests of each public record that has a DOI.",
        RD1,
        filters={
            "Metric_Type": METRICS[RD1],
            "Access_Method": METHODS[RD1],
            "Item_ID": (),
            "Author": (),
            "YOP": (),
            "Version": (),
        },
        always_shown=("Access_Method",),
    ),
    ReportType(
        "PR",
        "Platform Report",
        "Investigations and requests of all records together, by data type.",
        filters={
            "Metric_Type": (
                *METRICS[R51],
                "Searches_Platform",
                "Unique_Title_Investigations",
                "Unique_Title_Requests",
            ),
            "Data_Type": (*ITEM_TYPES, *_TITLE_TYPES),
            "Access_Method": METHODS[R51],
            "Country_Code": (),
        },
        attributes=("Access_Method", "Country_Code"),
    ),
    ReportType(
        "PR_P1",
        "Platform Usage",
        "Regular requests of all records together, by data type.",
        fixed={
            "Metric_Type": ("Searches_Platform", *_REQUESTS, "Unique_Title_Requests"),
            "Access_Method": _REGULAR,
        },
    ),
    ReportType(
        "IR",
        "Item Report",
        "Investigations and requests of each public record.",
        filters={
            "Metric_Type": (*METRICS[R51], "Limit_Exceeded", "No_License"),
            "Data_Type": ITEM_TYPES,
            "Access_Type": ("Controlled", "Open", "Free_To_Read"),
            "Access_Method": METHODS[R51],
            "YOP": (),
            "Item_ID": (),
            "Author": (),
            "Country_Code": (),
        },
        attributes=(
            "Authors",
            "Publication_Date",
            "Article_Version",
            "YOP",
            "Access_Type",
            "Access_Method",
            "Country_Code",
        ),
    ),
    ReportType(
        "IR_A1",
        "Journal Article Requests",
        "Regular requests of each public article.",
        fixed={
            "Metric_Type": _REQUESTS,
            "Data_Type": ("Article",),
            "Access_Method": _REGULAR,
        },
        always_shown=("Authors", "Publication_Date", "Article_Version", "Access_Type"),
    ),
    ReportType(
        "IR_M1",
        "Multimedia Item Requests",
        "Regular requests of each public image, sound, video or interactive resource.",
        fixed={
            "Metric_Type": _REQUESTS,
            "Data_Type": (
                "Audiovisual",
                "Image",
                "Interactive_Resource",
                "Multimedia",
                "Sound",
            ),
            "Access_Method": _REGULAR,
        },
    ),
)

REPORT_TYPES = {each.id.lower(): each for each in _REPORT_TYPES}


def report_types_of(release: str | None) -> dict[str, ReportType]:
    return {id_: t for id_, t in REPORT_TYPES.items() if release in (None, t.release)}


def find_report_type(report_id: str, release: str | None = None) -> ReportType:
    offered = report_types_of(release)
    if report_type := offered.get(report_id.strip().lower()):
        return report_type
    raise RefusalError(
        Code.UNKNOWN_REPORT,
        f"There is no report {shown(report_id)}. Choose from {', '.join(offered)}.",
    )
