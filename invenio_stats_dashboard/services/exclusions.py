"""The service that takes visitors and records out of the figures, and puts them back."""

from collections.abc import Iterable
from typing import Any

from ..errors import InvalidInputError, shown
from ..events import exclusions, usage_log
from ..events.exclusions import RECORD, VISITOR, Rule
from ..opensearch.client import count, refresh
from ..queries.explore.named_records import records_named
from ..records.database import parent_pids
from ..utils import Json
from .arguments import DayLike, parse_range, require_manager


class ExclusionService:
    """The figures change with the next run. ``by`` defaults to the identity's id."""

    def exclude(
        self,
        identity: Any,
        visitor_ids: Iterable[str] = (),
        record_ids: Iterable[str] = (),
        start_date: DayLike = None,
        end_date: DayLike = None,
        reason: str = "",
        by: str | None = None,
    ) -> list[Json]:
        """Make a rule for each id, unless it exists; each is given with its ``events``."""
        require_manager(identity)
        first, last = parse_range(start_date, end_date)
        who = by or str(identity.id)
        standing = {
            _subject(r): r for r in exclusions.all_rules() if not r["undone_at"]
        }
        rules = []
        for field, value in _targets(visitor_ids, record_ids):
            rule = exclusions.new_rule(field, value, first, last, reason, who)
            rules.append(standing.get(_subject(rule), rule))
        return _saved(rules)

    def undo(
        self,
        identity: Any,
        visitor_ids: Iterable[str] = (),
        record_ids: Iterable[str] = (),
        start_date: DayLike = None,
        end_date: DayLike = None,
        reason: str = "",
        by: str | None = None,
    ) -> list[Json]:
        """Undo the rules about these ids; with dates, only those that have these dates."""
        require_manager(identity)
        dates = [day and day.isoformat() for day in parse_range(start_date, end_date)]
        standing = [rule for rule in exclusions.all_rules() if not rule["undone_at"]]
        rules = []
        for target in _targets(visitor_ids, record_ids):
            own = [
                exclusions.undone(rule, reason, by or str(identity.id))
                for rule in standing
                if _subject(rule)[:2] == target
                and dates[0] in (None, rule["start_date"])
                and dates[1] in (None, rule["end_date"])
            ]
            if not own:
                raise InvalidInputError(
                    f"No exclusion of {shown(target[1])} is in force"
                    f"{' with these dates' if any(dates) else ''}."
                )
            rules += own
        return _saved(rules)

    def rules(self, identity: Any) -> list[Any]:
        require_manager(identity)
        return exclusions.all_rules()


def _subject(rule: Rule) -> tuple[Any, ...]:
    return rule["field"], rule["value"], rule["start_date"], rule["end_date"]


def _saved(rules: list[Rule]) -> list[Json]:
    counts = exclusions.save(rules)
    return [{**rule, "events": n} for rule, n in zip(rules, counts, strict=True)]


def _texts(given: Iterable[str]) -> list[str]:
    texts = [text.strip() for text in ([given] if isinstance(given, str) else given)]
    if odd := [text for text in texts if not (text and text.isprintable())]:
        raise InvalidInputError(f"{shown(odd[0])} is not an id.")
    return texts


def _targets(
    visitor_ids: Iterable[str], record_ids: Iterable[str]
) -> list[tuple[str, str]]:
    visitors, records = _texts(visitor_ids), _texts(record_ids)
    if bool(visitors) == bool(records):
        raise InvalidInputError("Name either visitors or records.")
    targets = [(VISITOR, visitor.lower()) for visitor in visitors]
    for text, versions in records_named(records).items():
        if versions and versions[0].is_named_by_parent:
            targets.append((RECORD, parent_pids([versions[0].parent_uuid])[0]))
        elif versions:
            targets.append((RECORD, versions[0].id))
        else:
            targets.append((RECORD, _known_from_events(text)))
    return list(dict.fromkeys(targets))


def _known_from_events(record_id: str) -> str:
    refresh(usage_log.alias())
    if not count(usage_log.alias(), {"term": {"recid": record_id}}):
        raise InvalidInputError(f"There is no published record {shown(record_id)}.")
    return record_id
