"""Refuses a layout that the page could not draw. The script names the same mistakes."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import entry_points
from math import isfinite
from typing import Any

from flask import current_app
from invenio_i18n import gettext as _
from marshmallow import ValidationError

from ..catalog.dimensions import Dimension
from ..catalog.metrics import METRICS, SIZE
from ..catalog.widgets import GROUP, SHORT_METRICS, WIDGETS
from ..settings import dimensions
from ..utils import Json

#: A test, and what it expects.
_Rule = tuple[Callable[[Any], bool], str]
#: A key, its value, and what was expected.
_Mistake = tuple[str, Any, str]
_METRICS = {name: own for name, own in METRICS.items() if name != SIZE} | {
    short: METRICS[name] for short, name in SHORT_METRICS.items()
}


def require_drawable(layout: Json) -> None:
    """Raise a ``ValidationError`` that names the first mistake, and where it is."""
    names: list[Any] = []
    for number, tab in enumerate(layout["tabs"], 1):
        for key, value, expected in _of_tab(tab, names):
            raise ValidationError(
                _(
                    "The layout has a mistake in tab %(tab)s: “%(key)s” is %(value)s. "
                    "Expected: %(expected)s.",
                    tab=number,
                    key=key,
                    value=json.dumps(value, ensure_ascii=False)[:100],
                    expected=expected,
                )
            )
        names.append(tab["name"])


def _of_tab(tab: Any, earlier: list[Any]) -> Iterator[_Mistake]:
    if not isinstance(tab, dict):
        yield "tabs", tab, '{"name": …, "rows": […]}'
    elif not isinstance(name := tab.get("name"), str) or name in ("", *earlier):
        yield "name", name, _("a name that no other tab has")
    elif not (tab.get("label") is None or _is_label(tab["label"])):
        yield "label", tab["label"], _("text")
    elif not isinstance(tab.get("rows"), list):
        yield "rows", tab.get("rows"), "[…]"
    else:
        for row in tab["rows"]:
            entries = row.get("components") if isinstance(row, dict) else None
            if not isinstance(entries, list):
                yield "components", entries, "[…]"
            for entry in entries or ():
                yield from _of_widget(entry)


def _of_widget(entry: Any) -> Iterator[_Mistake]:
    if not isinstance(entry, dict):
        yield "components", entry, '{"component": …}'
    elif not (_is_number(width := entry.get("width", 1)) and 1 <= width <= 16):
        yield "width", width, "1–16"
    elif not isinstance(props := entry.get("props") or {}, dict):
        yield "props", props, "{…}"
    elif isinstance(name := entry.get("component"), str) and name in WIDGETS:
        given = {key: own for key, own in (entry | props).items() if own is not None}
        yield from _of_props(*WIDGETS[name], given)
    elif not (isinstance(name, str) and _has_other_widgets()):
        yield "component", name, _("the name of a widget")


def _has_other_widgets() -> bool:
    """Only the script knows their names."""
    bundles = current_app.config["STATS_DASHBOARD_WIDGET_BUNDLES"]
    return bool(bundles or entry_points(group=GROUP))


def _of_props(base: str, by: str | None, props: Json) -> Iterator[_Mistake]:
    if base == "MultiDisplay":
        props = {"by": by} | props
    for key, (test, expected) in _rules(base).items():
        if key in props and not test(props[key]):
            yield key, props[key], expected
            return
    if base == "MultiDisplay" and (dimension := _dimension(props["by"])):
        fitting = [name for name, own in _METRICS.items() if dimension.fits(own)]
        if "metric" in props and props["metric"] not in fitting:
            yield "metric", props["metric"], ", ".join(fitting)
        elif set(props.get("metrics", fitting)).isdisjoint(fitting):
            yield "metrics", props.get("metrics"), f"[{', '.join(fitting)}]"


def _rules(base: str) -> dict[str, _Rule]:
    size: _Rule = (
        (lambda v: isinstance(v, str) or _is_positive(v)),
        _("a number of pixels"),
    )
    names = ", ".join(own.name for own in dimensions().values() if own.is_for_layouts)
    metric = _one_of(("views", "downloads") if base == "StatsMap" else _METRICS)
    view = _one_of(("list", "pie", "bar"))
    return {
        "title": (_is_label, _("text")),
        "icon": ((lambda v: isinstance(v, str)), _("text")),
        "height": size,
        "minHeight": size,
        "metric": metric,
        "metrics": _list_of(metric),
        "by": ((lambda v: bool(_dimension(v))), names),
        "display_subcounts": (
            (lambda v: isinstance(v, list | dict) and all(map(_dimension, v))),
            f"[{names}]",
        ),
        "cumulative": ((lambda v: isinstance(v, bool)), "true, false"),
        "together": ((lambda v: isinstance(v, bool)), "true, false"),
        "chart_type": _one_of(("bar", "line")),
        "chart_types": _list_of(_one_of(("bar", "line"))),
        "available_views": _list_of(view),
        "default_view": view,
        "pageSize": ((lambda v: _is_positive(v) and v % 1 == 0), "1, 2, 3, …"),
        "zoom": (_is_positive, _("a number above 0")),
        "center": (
            (lambda v: isinstance(v, list) and len(v) == 2 and all(map(_is_number, v))),
            _("[latitude, longitude]"),
        ),
    }


def _dimension(name: Any) -> Dimension | None:
    """A layout may write ``subjects``, ``by_subjects`` or ``top_subjects``."""
    known = dimensions()
    bare = re.sub(r"^(by|top|all)_", "", str(name))
    bare = {"country": "countries", "referrer": "referrers"}.get(bare, bare)
    found = known.get(bare) or known.get(str(name))
    return found if found and found.is_for_layouts else None


def _one_of(values: Iterable[str]) -> _Rule:
    allowed = list(values)
    return allowed.__contains__, ", ".join(allowed)


def _list_of(rule: _Rule) -> _Rule:
    test, expected = rule
    return (
        lambda v: isinstance(v, list) and v != [] and all(map(test, v))
    ), f"[{expected}]"


def _is_label(value: Any) -> bool:
    texts = value.values() if isinstance(value, dict) else [value]
    return all(isinstance(text, str) for text in texts)


def _is_number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and isfinite(value))


def _is_positive(value: Any) -> bool:
    return _is_number(value) and value > 0
