"""Which layout a dashboard gets, in the reader's language."""

from collections.abc import Iterator, Mapping
from typing import Any

from flask import current_app
from flask_babel import LazyString, force_locale
from invenio_i18n.ext import current_i18n

from ..utils import Json

#: The keys of a layout whose texts readers see.
_SHOWN = ("label", "title", "date_range_phrase")


def layout_for(kind: str, layouts: Any = None, reads_reviews: bool = True) -> Any:
    """Pick the layout for ``global`` or ``community``. It passes unchecked."""
    default = current_app.config["STATS_DASHBOARD_LAYOUT"]
    if not isinstance(layouts := layouts or default, Mapping):
        return None
    sources = [layouts, default if isinstance(default, Mapping) else {}]
    found = (source.get(key) for source in sources for key in (kind, "global"))
    layout = next(filter(None, found), None)
    tabs = layout.get("tabs") if isinstance(layout, Mapping) else None
    if not isinstance(tabs, list | tuple):
        return layout
    allowed = {"site_only": kind == "global", "curators_only": reads_reviews}
    hidden = [key for key, is_allowed in allowed.items() if not is_allowed]
    kept = [t for t in tabs if not (isinstance(t, Mapping) and any(map(t.get, hidden)))]
    return {**(layout or {}), "tabs": kept}


def translated(layout: Json) -> Json:
    """Make those texts of a stored layout translatable again that are the site's own.

    A manager starts from the site's layout in one language, and stores its words.
    """
    standard = list(_lazy_texts(layout_for("community")))
    by_wording: dict[str, LazyString] = {}
    for language in ("en", *(code for code, _name in current_i18n.get_languages())):
        with force_locale(language):
            by_wording |= {str(text): text for text in standard}

    def restored(node: Any, key: str = "") -> Any:
        if isinstance(node, dict):
            return {name: restored(own, name) for name, own in node.items()}
        if isinstance(node, list):
            return [restored(own) for own in node]
        return by_wording.get(node, node) if key in _SHOWN else node

    return dict(restored(layout))


def _lazy_texts(node: Any) -> Iterator[LazyString]:
    if isinstance(node, LazyString):
        yield node
    elif isinstance(node, Mapping | list | tuple):
        for own in node.values() if isinstance(node, Mapping) else node:
            yield from _lazy_texts(own)
