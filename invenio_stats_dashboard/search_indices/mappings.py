"""The fields of our indices, made from the catalog and the site's breakdowns."""

from functools import cache
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from ..catalog.dimensions import FIXED
from ..catalog.documents import UNMAPPED, AddedFields
from ..catalog.series import Series
from ..settings import breakdowns
from ..utils import Json

KEYWORD = {"type": "keyword"}
DATE = {"type": "date"}
LONG = {"type": "long"}
_BY_TYPE: dict[Any, Json] = {str: KEYWORD, int: LONG, bool: {"type": "boolean"}}


@cache
def fields_of(document: type) -> Json:
    """Map the fields of a ``TypedDict``."""
    hints = get_type_hints(document, include_extras=True)
    return {name: own for name, hint in hints.items() if (own := _mapping(hint))}


def _mapping(hint: Any) -> Json | None:
    inner = [argument for argument in get_args(hint) if argument is not NoneType]
    if get_origin(hint) is Annotated:
        given = inner[1]
        return None if given == UNMAPPED else DATE if given == "date" else given
    if get_origin(hint) is Literal:
        return KEYWORD
    # A list, or a value that may be missing, is mapped as the value is.
    return _mapping(inner[0]) if inner else _BY_TYPE[hint]


def event_fields() -> Json:
    """Map the fields that we add to InvenioRDM's views and downloads."""
    described = [b.event_field for b in breakdowns() if b.in_records and b.in_usage]
    captured = [d.event_fields[0] for d in FIXED.values() if d.capture]
    fields = fields_of(AddedFields) | dict.fromkeys([*described, *captured], KEYWORD)
    if "journal_title" in fields:
        fields["periodical"] = {"type": "alias", "path": "journal_title"}
    return fields


def series_fields(series: Series) -> Json:
    dates = ["period_start", "period_end"] if series.is_delta else ["snapshot_date"]
    packed = {"type": "object", "enabled": False}
    return {
        **dict.fromkeys(["community_id", "digest"], KEYWORD),
        **dict.fromkeys(["timestamp", "updated_timestamp", *dates], DATE),
        **dict.fromkeys([*series.totals, "bytes"], LONG),
        **dict.fromkeys(["subcounts", "distinct", "firsts", "owners"], packed),
    }
