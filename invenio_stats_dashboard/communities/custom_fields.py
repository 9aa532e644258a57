"""The two custom fields."""

import json
from collections.abc import Mapping
from typing import Any

from invenio_i18n import gettext as _
from invenio_records_resources.services.custom_fields import BaseCF
from marshmallow import ValidationError, fields, validate

from ..utils import Json

NAMESPACE = "stats"
VISIBILITY = "stats:visibility"
LAYOUT = "stats:layout"

EVERYONE, MEMBERS, NOBODY = VISIBILITIES = ("everyone", "members", "nobody")
MAX_LAYOUT_LENGTH = 50_000
_MAX_LAYOUT_DEPTH = 20


def _stored(community: Mapping[str, Any], name: str) -> Any:
    return (community.get("custom_fields") or {}).get(name)


def visibility_of(community: Mapping[str, Any]) -> str:
    """A value that cannot be understood shows the statistics to nobody."""
    chosen = _stored(community, VISIBILITY) or EVERYONE
    return chosen if chosen in VISIBILITIES else NOBODY


def layout_text_of(community: Mapping[str, Any]) -> str:
    return str(_stored(community, LAYOUT) or "")


def layout_of(community: Mapping[str, Any]) -> Json | None:
    try:
        return parse_layout(layout_text_of(community))
    except ValidationError:
        return None


def parse_layout(text: str) -> Json | None:
    """Check the outline. ``layout_checks`` looks at a new layout's tabs and widgets."""
    if not text.strip():
        return None
    if len(text) > MAX_LAYOUT_LENGTH:
        raise ValidationError(
            _("The layout is longer than %(most)s characters.", most=MAX_LAYOUT_LENGTH)
        )
    try:
        layout = json.loads(text)
        is_too_deep = _depth(layout) > _MAX_LAYOUT_DEPTH
        json.dumps(layout, ensure_ascii=False).encode()
    except RecursionError:
        is_too_deep = True
    except ValueError as error:
        raise ValidationError(
            _("The layout is not valid JSON: %(cause)s", cause=str(error))
        ) from None
    if is_too_deep:
        raise ValidationError(_("The layout is nested too deeply."))
    if not (isinstance(layout, dict) and isinstance(layout.get("tabs"), list)):
        raise ValidationError(_('The layout must be an object with a list of "tabs".'))
    if not layout["tabs"]:
        raise ValidationError(_("The layout needs at least one tab."))
    return layout


def _depth(node: Any) -> int:
    inner = node.values() if isinstance(node, dict) else node
    return (
        1 + max(map(_depth, inner), default=0) if isinstance(node, dict | list) else 0
    )


class _LayoutText(fields.Field):
    """Takes an object or its JSON. It keeps text, since InvenioRDM drops empty lists."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str | None:
        text = value if isinstance(value, str) else json.dumps(value)
        return text.strip() if parse_layout(text) else None


class _SettingField(BaseCF):
    mapping = {"type": "keyword", "index": False, "doc_values": False}


class VisibilityField(_SettingField):
    @property
    def field(self) -> fields.Field:
        return fields.String(allow_none=True, validate=validate.OneOf(VISIBILITIES))


class LayoutField(_SettingField):
    @property
    def field(self) -> fields.Field:
        return _LayoutText(allow_none=True)


FIELDS = (VisibilityField(VISIBILITY), LayoutField(LAYOUT))
