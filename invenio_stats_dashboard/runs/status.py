"""How far each part has come, and what has gone wrong."""

from datetime import date, timedelta

from flask import current_app
from opensearchpy import OpenSearchException
from redis import RedisError

from ..aggregations import last_run
from ..aggregations.last_run import INDEXING
from ..catalog.marks import MALFORMED, marked
from ..catalog.series import SERIES, USAGE_SERIES, series_of
from ..datacite.submission_status import overview
from ..errors import NewerFormatError, SearchEngineError
from ..events import addresses, usage_log
from ..events.completeness import Gap, gaps, uncounted_days
from ..events.exclusions import standing_rules
from ..events.migration.recovery import misplaced_indices
from ..events.recounts import outdated_from, read_notes
from ..events.spikes import suspicious_days
from ..opensearch import state
from ..opensearch.client import count
from ..opensearch.dsl import where
from ..opensearch.formats import check_format, installed_templates
from ..opensearch.install import detached_indices
from ..opensearch.refusals import MissingPermissionError
from ..proxies import current_stats_dashboard
from ..queries.progress import setup_state
from ..runtime.locks import holder
from ..search_indices import names
from ..search_indices.names import prefixed
from ..settings import earliest_event_day
from ..utils import DAY, Json, as_moment, now, today


def status() -> Json:
    """Describe everything. A server that is away is an error in the answer."""
    report: Json = {
        "errors": {},
        "warnings": current_stats_dashboard.warnings,
        "address_files": addresses.warnings(),
        "stale": [],
        "lock": None,
        "scheduled": current_app.config["COMMUNITY_STATS_SCHEDULED_TASKS_ENABLED"],
        "last_run": None,
        "setup": {},
        "series": {},
        "recounting": None,
        "problems": {},
        "missing": [],
        "exclusions": None,
        "suspicious_days": [],
        "datacite": None,
    }
    away = {}
    try:
        report["lock"] = holder()
    except RedisError as error:
        away["redis"] = f"{type(error).__name__}: {error}"
    try:
        check_format()
        report |= _of_runs(is_running=bool(report["lock"])) | _of_events()
        report["datacite"], failures = overview()
        found = gaps()
        report["missing"] = [gap._asdict() for gap in found]
        report["errors"] |= failures | _incomplete(found)
        # Last, since a run needs this permission and none of the above does.
        installed_templates()
        if unsaved := last_run.why_unsaved():
            report["errors"]["last-run"] = unsaved
    except NewerFormatError as error:
        away["format"] = str(error)
    except MissingPermissionError as error:
        away["permissions"] = str(error)
    except (OpenSearchException, SearchEngineError) as error:
        away["opensearch"] = f"{type(error).__name__}: {error}"
    except RedisError as error:
        away["redis"] = f"{type(error).__name__}: {error}"
    report["errors"] |= away
    return {"ok": not (report["errors"] or report["stale"]), **report}


def _is_recent(moment: str | None) -> bool:
    hours = float(current_app.config["COMMUNITY_STATS_STALE_AFTER_HOURS"])
    return moment is not None and now() - as_moment(moment) <= timedelta(hours=hours)


def _of_runs(is_running: bool) -> Json:
    run: Json = dict(last_run.read() or {})
    setup = setup_state()
    steps = run.get("steps", {})
    errors = {name: step["error"] for name, step in steps.items() if step["error"]}
    is_worked_on = is_running or _is_recent(run.get("began"))
    waiting = steps.get(INDEXING, {}).get("pending")
    if waiting and not _is_recent(run.get("indexed")):
        errors[INDEXING] = waiting
    all_series, all_progress = {}, state.read_progress(SERIES.values())
    first = outdated_from(all_progress[series_of("usage", "delta")])
    done = str(first - DAY) if first and first > date.min else None
    for series, progress in all_progress.items():
        unfinished = setup[series.family]
        if series.aggregation in errors:
            verdict = "failed"
        elif unfinished and is_worked_on:
            verdict = "catching-up" if unfinished["step"] == "catch-up" else "pending"
        elif not (progress.through and _is_recent(progress.updated)):
            verdict = "stale"
        else:
            is_behind = str(progress.through) < str(progress.updated)[:10]
            verdict = "catching-up" if is_behind else "current"
        all_series[series.key] = {
            "state": verdict,
            "through": progress.through,
            "updated": progress.updated,
        }
    return {
        "errors": errors,
        "stale": [key for key, own in all_series.items() if own["state"] == "stale"],
        "last_run": run.get("began"),
        "setup": setup,
        "series": all_series,
        "recounting": first and {"through": done},
    }


def _incomplete(found: list[Gap]) -> dict[str, str]:
    """Name each way in which the figures lack usage that the site has, or had."""
    errors = {}
    if indices := [*detached_indices(), *misplaced_indices()]:
        errors["aliases"] = (
            f"These indices do not have the right aliases, as after a restore: "
            f"{', '.join(indices)}. The next run puts them in order."
        )
    notes = read_notes(USAGE_SERIES)
    uncounted = uncounted_days(state.read_progress(USAGE_SERIES), notes).values()
    if days := set().union(*uncounted).difference(*(n.days for n in notes.values())):
        errors["uncounted"] = (
            f"The series lack events that are stored for {len(days):,} day(s), the first "
            f"{min(days)}. The next run counts them."
        )
    if unknown := [str(gap) for gap in found if not gap.is_known]:
        more = [f"So it is for {len(unknown) - 6:,} more."] if len(unknown) > 6 else []
        advice = (
            "Restore the events, take InvenioRDM's figures in with import "
            "--from-host-totals, or list the months in COMMUNITY_STATS_KNOWN_GAPS."
        )
        errors["missing"] = " ".join([*unknown[:6], *more, advice])
    return errors


def _of_events() -> Json:
    plausible = usage_log.between(earliest_event_day(), today() + DAY)
    malformed, undated = where(marked(MALFORMED)), where(unless=[plausible])
    return {
        "problems": {
            "parked": count(prefixed(names.PARKED), where()),
            "malformed": count(usage_log.alias(), malformed),
            "out_of_range": count(usage_log.alias(), undated),
        },
        "exclusions": len(standing_rules()),
        "suspicious_days": suspicious_days(),
    }
