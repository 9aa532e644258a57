"""What the macro hands to the dashboard's script."""

import json
import math
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from flask import current_app, request, url_for
from flask_login import current_user
from invenio_i18n import gettext
from jinja2 import pass_context
from jinja2.runtime import Context

from ..catalog.metrics import DOWNLOADS, METADATA, METRICS, RECORDS, SIZE, VIEWS
from ..communities.layouts import layout_for
from ..communities.scopes import current_identity, may_read_reviews
from ..settings import academic_year_start, breakdowns, dimensions
from ..utils import Json
from . import annotations, standalone
from .menus import safely
from .page_state import ScopeState, if_available, scope_state
from .sharing import share_settings, standalone_settings
from .subscriptions import ENDPOINT as SUBSCRIPTION


def dashboard_settings(
    dashboard_config: Any = None,
    community: Any = None,
    filters: Mapping[str, Any] | None = None,
    variants: Iterable[Mapping[str, Any]] | None = None,
    options: Mapping[str, Any] | None = None,
) -> str:
    """Describe one dashboard as JSON.

    The layout passes unchecked: the script knows the widgets, and names each mistake
    where it stands.
    """
    config = current_app.config
    kind = "community" if community else "global"
    ui = {**config["STATS_DASHBOARD_UI_CONFIG"][kind], **(options or {})}
    scope, subject = _identify(community)
    fixed = _as_lists(filters)
    choices = [
        {**variant, "filters": _as_lists(variant.get("filters"))}
        for variant in variants or ()
    ]
    is_real = not config["STATS_DASHBOARD_USE_TEST_DATA"]
    # Reports and summaries are about a whole scope, which a narrowed dashboard is not.
    is_whole = is_real and not fixed and not choices
    is_own = is_real and not community and not choices and fixed == {"owner": ["me"]}
    state = if_available(lambda: scope_state(scope)) if is_real else None
    first_day, version, imported = state or ScopeState()
    may_annotate = (
        is_whole
        and version
        and annotations.service.may_write(current_identity(), scope)
    )
    is_alone = standalone.is_standalone()
    token = standalone.guest_token() if is_alone else None
    is_logged_in = current_user.is_authenticated and not is_alone
    reads_reviews = is_whole and safely(
        lambda: may_read_reviews(current_identity(), scope)
    )
    has_record_pages = config["STATS_DASHBOARD_PAGES"]["record"]
    settings = {
        "community": scope,
        "subject": ui.get("subject") or subject,
        "title": ui["title"],
        "description": ui["description"] if ui["show_description"] else None,
        "showTitle": ui["show_title"],
        "headingLevel": ui.get("heading_level", 2),
        "maxHistoryYears": max(1, int(ui["maxHistoryYears"])),
        "defaultGranularity": ui["default_granularity"],
        "defaultComparison": ui["default_comparison"],
        "defaultRanges": config["STATS_DASHBOARD_DEFAULT_RANGE_OPTIONS"],
        "defaultRange": ui.get("default_range"),
        "academicYearStart": academic_year_start(),
        "firstDay": first_day,
        "imported": imported,
        "earliestDay": ui.get("earliest_day"),
        "author": ui.get("author"),
        "layout": layout_for(kind, dashboard_config, reads_reviews),
        "filters": fixed,
        "variants": choices,
        **dashboard_catalog(),
        "today": datetime.now(UTC).date(),
        "testData": config["STATS_DASHBOARD_USE_TEST_DATA"],
        "recordStatsUrl": has_record_pages
        and url_for("invenio_stats_dashboard_record.stats", pid_value="RECORD"),
        "notesUrl": url_for(annotations.ENDPOINT, community_id=scope)
        if may_annotate
        else None,
        "counterUrl": f"{request.script_root}/api/stats/counter/" if is_whole else None,
        "subscriptionUrl": (
            _subscription_url(scope, is_own)
            if is_logged_in and (is_whole or is_own)
            else None
        ),
        "share": share_settings(scope, bool(ui.get("is_restricted")))
        if is_real and not is_alone
        else None,
        "standalone": standalone_settings() if is_alone else None,
        "api": {
            "url": f"{request.script_root}/api/stats",
            "authenticated": is_logged_in,
            "token": token,
            # A guest's answers are not kept, since the link may be revoked.
            "version": None if token else version,
            "csrfCookie": config.get("CSRF_COOKIE_NAME", "csrftoken"),
            "csrfHeader": config.get("CSRF_HEADER", "X-CSRFToken"),
        },
    }
    return json.dumps(_plain(settings), separators=(",", ":"))


@pass_context
def renders_page(context: Context, template: str) -> bool:
    """Tell a template that is being drawn from one imported for its macro."""
    # InvenioRDM's loader puts the theme's folder before a template's name.
    is_extended = not str(context.name).endswith(template)
    return is_extended or context.get("stats_page_template") == template


def _identify(community: Any) -> tuple[str, str]:
    """Give the scope and the name of a community, its id or slug, or of the site."""
    if not community:
        return "global", gettext(str(current_app.config["THEME_SITENAME"]))
    if isinstance(community, str):
        return community, community
    data = community.to_dict() if hasattr(community, "to_dict") else community
    scope = str(data.get("id") or community.id)
    return scope, data.get("metadata", {}).get("title", scope)


def _subscription_url(scope: str, is_own: bool) -> str | None:
    if not current_app.config["COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED"]:
        return None
    return url_for(SUBSCRIPTION, community_id=scope, owner="me" if is_own else None)


def dashboard_catalog() -> Json:
    """List the metrics and dimensions that widgets can show and filter by."""
    entries = current_app.config["STATS_DASHBOARD_UI_SUBCOUNTS"]
    combined = {
        key for entry in entries.values() if entry for key in entry.get("combine", ())
    }
    chosen = {b.name: entries.get(b.key, b.key not in combined) for b in breakdowns()}
    shown = ("name", "log", "label", "description", "measure", "columns", "is_stock")
    metrics = [metric for metric in METRICS.values() if metric.name != SIZE]
    logs = (VIEWS, DOWNLOADS, METADATA, RECORDS)
    return {
        "metrics": [{key: getattr(metric, key) for key in shown} for metric in metrics],
        "dimensions": [
            {
                "name": own.name,
                "label": own.label,
                "logs": list(filter(own.applies_to, logs)),
                # The metrics of those logs that it still does not apply to.
                "unfit": [
                    m.name for m in metrics if own.applies_to(m.log) and not own.fits(m)
                ],
                "choices": own.choices and dict(own.choices),
                "overlaps": own.overlaps,
                "offered": chosen.get(own.name) not in (None, False),
            }
            for own in dimensions().values()
            if own.is_for_layouts
        ],
    }


def _as_lists(filters: Mapping[str, Any] | None) -> dict[str, list[str]]:
    return {
        name: [str(v) for v in (ids if isinstance(ids, list | tuple | set) else [ids])]
        for name, ids in (filters or {}).items()
    }


def _plain(value: Any) -> Any:
    """Translate lazy strings, and turn whatever else JSON cannot hold into text."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set):
        return [_plain(item) for item in value]
    finite = isinstance(value, float) and math.isfinite(value)
    return value if finite or isinstance(value, int | None) else str(value)
