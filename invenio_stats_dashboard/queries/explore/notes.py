"""What a reader should know before trusting an answer."""

from collections.abc import Iterator

from flask import current_app

from ...catalog.metrics import RECORDS, VIEWS
from ...communities.scopes import is_allowed
from ...events import spikes
from ...runtime.cache import cached
from ...utils import Json
from ...utils.dates import today
from .counts import Counts
from .periods import Span
from .viewer import Viewer

#: Who or what is suspected is for administrators only.
_PUBLIC = ("date", "kind", "hits", "day_hits", "share")


def about_the_data(counts: Counts, span: Span, viewer: Viewer) -> Json:
    reach = counts.reach(VIEWS)
    suspicious = _suspicious(counts, span, viewer)
    warnings = [*counts.selection.warnings, *_warnings(counts, span)]
    if days := len({spike["date"] for spike in suspicious}):
        warnings.append(
            f"On {days} of the period's days, one visitor or one record made an "
            "implausible share of this scope's hits. See suspicious_days."
        )
    return {
        "usage_through": reach and reach.isoformat(),
        "usage_updated": counts.usage.updated,
        "suspicious_days": suspicious,
        "warnings": warnings,
    }


def _warnings(counts: Counts, span: Span) -> Iterator[str]:
    for name, metrics in counts.inapplicable.items():
        yield f"{name} does not apply to these metrics, which are null: {', '.join(metrics)}."
    if RECORDS in counts.by_log and not counts.reach(RECORDS):
        yield "Records are not yet aggregated."
    if counts.by_log.keys() - {RECORDS}:
        if not (reach := counts.reach(VIEWS)):
            yield "Usage is not yet aggregated."
        elif reach < min(span.last_day, today()):
            yield f"Usage is aggregated only through {reach}."
    for dimension in counts.dimensions:
        if dimension.needs and not current_app.config[dimension.needs[0]]:
            yield "{1} ({0}).".format(*dimension.needs)


def _suspicious(counts: Counts, span: Span, viewer: Viewer) -> list[Json]:
    if not counts.by_log.keys() - {RECORDS}:
        return []
    by_day = cached(["spikes", counts.usage.stamp], spikes.stored_spikes)
    found = [
        spike
        for spike in spikes.described(by_day, span.first_day, span.last_day)
        if spike["community_id"] == counts.selection.scope
    ]
    is_manager = bool(found) and is_allowed(viewer.identity, "manage")
    keys = (*_PUBLIC, "id", "exclude") if is_manager else _PUBLIC
    return [{key: spike[key] for key in keys} for spike in found]
