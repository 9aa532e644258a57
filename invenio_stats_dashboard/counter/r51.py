"""The Platform and Item Reports of Release 5.1, and their standard views."""

import re
from collections import defaultdict

from idutils import is_isbn, normalize_isbn

from ..queries.explore.periods import stamp
from ..utils import Json, digest, now
from .item_counts import Figures, ItemCounts, add
from .item_usage import UsedItems
from .items import Item
from .months import label, month_end
from .notices import Code, Notice
from .platform import Customer, Platform
from .report import Report
from .report_types import METHODS, R51
from .request import SINGLE_FILTERS

#: The columns by which an item's figures may be divided, in the standard's order.
DIVISIONS = ("Data_Type", "YOP", "Access_Type", "Access_Method", "Country_Code")

_MOST_AUTHORS = 3
_DOI = re.compile(r"10\.[1-9][0-9]{3}[0-9.]*/.+")
_ISSN = re.compile(r"(\d{4})-?(\d{3}[\dX])")
_PARENT_TYPES = {
    "Article": "Journal",
    "Book_Segment": "Book",
    "Conference_Item": "Conference",
}


def institution(platform: Platform, customer: Customer) -> Json:
    """The standard wants the id that was asked with among the customer's ids."""
    ids = dict.fromkeys(filter(None, (customer.id, customer.asked_as)))
    return {
        "Institution_Name": customer.name,
        "Institution_ID": {"Proprietary": list(map(platform.proprietary, ids))},
    }


def _filled(entries: Json) -> Json:
    return {name: value for name, value in entries.items() if value}


def header(report: Report) -> Json:
    request, report_type = report.request, report.request.report_type
    with_parents = report_type.id == "IR" and request.with_parents
    filters = {
        name: values[0] if name in SINGLE_FILTERS else list(values)
        for name, values in request.filters.items()
    }
    notices = list(report.notices)
    # The standard lets a request name several countries, and a header only one.
    if len(countries := filters.pop("Country_Code", [])) == 1:
        filters["Country_Code"] = countries[0]
    elif countries:
        data = f"Filtered by Country_Code={'|'.join(countries)}."
        notices.append(Notice(Code.INFO, data))
    attributes = {
        "Attributes_To_Show": list(request.attributes),
        "Include_Parent_Details": with_parents and "True",
        "Granularity": request.is_total and "Totals",
    }
    optional = {
        "Report_Attributes": _filled(attributes),
        "Exceptions": [notice.as_r51() for notice in notices],
    }
    return {
        "Release": R51,
        "Report_ID": report_type.id,
        "Report_Name": report_type.name,
        "Created": stamp(now()),
        "Created_By": report.platform.created_by,
        **institution(report.platform, report.customer),
        "Registry_Record": report.platform.registry_record,
        "Report_Filters": {
            "Begin_Date": report.months[0].isoformat(),
            "End_Date": month_end(report.months[-1]).isoformat(),
            **filters,
        },
        **_filled(optional),
    }


def _attribute_performance(report: Report, used: UsedItems) -> list[Json]:
    """Add some items' figures up, as far as the report's columns allow."""
    request = report.request
    shown = [name for name in DIVISIONS if request.shows(name)]
    # The figures, by the values of the divisions that are shown and then by month.
    rows: dict[tuple[str, ...], dict[str, Figures]] = defaultdict(dict)
    for item, counts in used:
        data_type = report.platform.data_type(item.resource_type)
        for cell, figures in counts.items():
            values = {
                "Data_Type": data_type,
                "YOP": item.yop,
                "Access_Type": cell.access,
                "Access_Method": METHODS[R51][cell.is_machine],
                "Country_Code": cell.country,
            }
            # A total stands under the period's first month.
            month = label(report.months[0]) if request.is_total else cell.month
            add(rows[tuple(values[name] for name in shown)], month, figures)
    metrics = request.metrics
    return [
        {
            **dict(zip(shown, key, strict=True)),
            "Performance": _filled(
                {
                    metric: _filled({m: f[n] for m, f in sorted(by_month.items())})
                    for n, metric in metrics
                }
            ),
        }
        for key, by_month in sorted(rows.items())
    ]


def platform_item(report: Report, used: UsedItems) -> Json | None:
    rows = _attribute_performance(report, used)
    if not rows:
        return None
    return {"Platform": report.platform.name, "Attribute_Performance": rows}


def report_item(report: Report, item: Item, counts: ItemCounts) -> Json:
    platform, shows = report.platform, report.request.shows
    publisher = item.publisher or platform.name
    publisher_ids = platform.publisher_ids(publisher, "isni", "ror")
    authors = [a for a in dict.fromkeys(item.authors) if len(a.name) > 1]
    optional = {
        "Publisher_ID": {kind.upper(): [id_] for kind, id_ in publisher_ids.items()},
        "Authors": shows("Authors")
        and [
            _filled({"Name": author.name, "ORCID": author.orcid})
            for author in authors[:_MOST_AUTHORS]
        ],
        "Publication_Date": shows("Publication_Date")
        and item.published
        and item.published.isoformat(),
    }
    ids = {
        "DOI": item.doi and _DOI.fullmatch(item.doi) and item.doi,
        "Proprietary": platform.proprietary(item.id),
        "URI": platform.page_of(item.id),
    }
    return {
        "Item": item.title,
        "Publisher": publisher,
        "Platform": platform.name,
        **_filled(optional),
        "Item_ID": _filled(ids),
        "Attribute_Performance": _attribute_performance(report, [(item, counts)]),
    }


def parent_item(report: Report, item: Item) -> Json | None:
    """Describe an item's journal, book or conference, if the report shows parents."""
    platform, request = report.platform, report.request
    data_type = _PARENT_TYPES.get(platform.data_type(item.resource_type))
    if not (request.with_parents and data_type):
        return None
    title, ids = _title_and_ids(item, data_type)
    if not title:
        return None
    # Two books often share a title.
    key = digest([title, ids["ISBN"]] if "ISBN" in ids else title)[:12]
    own_id = platform.proprietary(f"{data_type.lower()}-{key}")
    described = {"Title": title, "Item_ID": {"Proprietary": own_id, **ids}}
    is_view = request.report_type.is_standard_view
    return described if is_view else described | {"Data_Type": data_type}


def _title_and_ids(item: Item, data_type: str) -> tuple[str, dict[str, str]]:
    if data_type == "Conference" and item.meeting:
        return item.meeting, {}
    # A conference may also be known by the book or the journal of its proceedings.
    if data_type == "Book" or (data_type == "Conference" and item.book):
        isbn = normalize_isbn(item.isbn) if is_isbn(item.isbn) else None
        return item.book, {"ISBN": isbn} if isbn else {}
    issn = _ISSN.fullmatch(item.issn.strip().upper())
    return item.journal, {"Online_ISSN": "-".join(issn.groups())} if issn else {}
