"""The journal, book or conference that an item is part of, in Release 5.1's words."""

import re

from idutils import is_isbn, normalize_isbn

from ..utils import Json, digest
from .items import Item
from .report import Report

_ISSN = re.compile(r"(\d{4})-?(\d{3}[\dX])")
_PARENT_TYPES = {
    "Article": "Journal",
    "Book_Segment": "Book",
    "Conference_Item": "Conference",
}


def parent_item(report: Report, item: Item) -> Json | None:
    """Describe an item's parent, where the report shows parents and the record has one."""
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
