"""The stays that the log records as a history unfolds, against the model's."""

from datetime import UTC, date, datetime

from invenio_stats_dashboard.records.database import File, Version, Work
from invenio_stats_dashboard.records.description import Description
from invenio_stats_dashboard.records.history import event_id, expected_events
from invenio_stats_dashboard.records.identifiers import Links

from ..support.model import FIRST_YEAR_WITH_DAYS, extension, record_values
from .driver import files_of, record_id
from .histories import BASES, SCOPES, for_seeds, record_history

WATCHED_SINCE = datetime(2024, 1, 1, tzinfo=UTC)


def version_at(version, now):
    return Version(
        record_id(version),
        version.created,
        date.fromisoformat(version.published),
        version.deleted if version.deleted and version.deleted <= now else None,
        [File(n, extension(n), size, None, None) for n, size in version.files.items()],
        Description(version.restricted, {}, {}, []),
        Links([], [], []),
    )


def states(model, parent):
    """Yield each moment at which a work changes, and the work as it then is."""
    versions = [v for v in model.versions if v.parent == parent]
    spells = [m for m in model.memberships if m.parent == parent]
    updates = {versions[0].created, *(t for m in spells for t in (m.joined, m.left))}
    changes = {t for v in versions for t in (v.created, v.deleted)}
    for now in sorted((updates | changes) - {None}):
        updated = max(t for t in updates if t and t <= now)
        held_by = [
            m.community
            for m in spells
            if m.joined <= now and not (m.left and m.left <= now)
        ]
        known = [version_at(v, now) for v in versions if v.created <= now]
        yield (
            now,
            Work(parent, updated, versions[0].owner, dict.fromkeys(held_by), known, []),
        )


def logged(model):
    for parent in sorted({version.parent for version in model.versions}):
        log = {}
        for now, work in states(model, parent):
            before = list(log.values())
            for event in expected_events(
                work, before, now, WATCHED_SINCE, FIRST_YEAR_WITH_DAYS
            ):
                id_ = event_id(event)
                log[id_] = {"timestamp": now.isoformat(), **log.get(id_, {}), **event}
        yield from log.values()


@for_seeds()
def test_the_log_has_each_stay_with_its_days_and_its_files_by_type(seed):
    model = record_history(seed)
    adds = [event for event in logged(model) if event["event_type"] == "add"]
    for scope in SCOPES:
        for basis in BASES:
            found = [
                (e["record_id"], e["start_day"][basis], e["end_day"] or str(date.max))
                for e in adds
                if e["community_id"] == scope and basis in e["start_day"]
            ]
            expected = [
                (record_id(stay.version), str(stay.start), str(stay.end))
                for stay in model.stays(scope, basis)
            ]
            assert sorted(found) == sorted(expected), (scope, basis)
    versions = {record_id(version): version for version in model.versions}
    for event in adds:
        version = versions[event["record_id"]]
        assert (event["file_count"], event["data_volume"]) == files_of(version)
        assert event["files_by_type"] == {
            type_: list(files_of(version, type_))
            for type_ in record_values(version, "file_types")
        }
