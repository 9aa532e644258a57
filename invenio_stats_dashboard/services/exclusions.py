"""The service that takes usage out of the figures by a rule, and puts it back."""

from collections.abc import Iterable
from typing import Any

from ..catalog.visitors import countries_named
from ..errors import InvalidInputError, shown
from ..events import exclusions, usage_log
from ..events.exclusions import COUNTRY, NO_REFERRER, RECORD, REFERRER, VISITOR, Rule
from ..events.fields import EventFields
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
        referrers: Iterable[str] = (),
        countries: Iterable[str] = (),
    ) -> list[Json]:
        """Make a rule for each id, unless it exists; each is given with its ``events``."""
        require_manager(identity)
        first, last = parse_range(start_date, end_date)
        who = by or str(identity.id)
        standing = {_subject(rule): rule for rule in exclusions.standing_rules()}
        rules = []
        for field, value in _targets(visitor_ids, record_ids, referrers, countries):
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
        referrers: Iterable[str] = (),
        countries: Iterable[str] = (),
    ) -> list[Json]:
        """Undo the rules about these ids; with dates, only those that have these dates."""
        require_manager(identity)
        dates = [day and day.isoformat() for day in parse_range(start_date, end_date)]
        standing = exclusions.standing_rules()
        rules = []
        for target in _targets(visitor_ids, record_ids, referrers, countries):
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

    def undo_rule(
        self, identity: Any, rule_id: str, reason: str = "", by: str | None = None
    ) -> Json:
        """Undo the one rule with this ``id``, whatever others have the same subject."""
        require_manager(identity)
        for rule in exclusions.standing_rules():
            if rule["id"] == rule_id:
                who = by or str(identity.id)
                return _saved([exclusions.undone(rule, reason, who)])[0]
        raise InvalidInputError(f"The exclusion {shown(rule_id)} is not in force.")

    def preview(
        self,
        identity: Any,
        visitor_ids: Iterable[str] = (),
        record_ids: Iterable[str] = (),
        start_date: DayLike = None,
        end_date: DayLike = None,
        referrers: Iterable[str] = (),
        countries: Iterable[str] = (),
    ) -> list[Json]:
        """Give the rules that ``exclude`` would make, and store nothing.

        Each has the ``views`` and ``downloads`` that it would take out of the site's figures,
        and the ``all_views`` and ``all_downloads`` of its days.
        """
        require_manager(identity)
        first, last = parse_range(start_date, end_date)
        targets = _targets(visitor_ids, record_ids, referrers, countries)
        rules = (
            exclusions.new_rule(*target, first, last, "", "") for target in targets
        )
        return [{**rule, **exclusions.effect(rule)} for rule in rules]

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


def _targets(*given: Iterable[str]) -> list[tuple[str, str]]:
    visitors, records, referrers, countries = lists = list(map(_texts, given))
    if sum(map(bool, lists)) != 1:
        raise InvalidInputError(
            "Name either visitors, records, referrers or countries."
        )
    targets = [(VISITOR, visitor.lower()) for visitor in visitors]
    targets += [(REFERRER, _referrer(text)) for text in referrers]
    targets += [(COUNTRY, code) for text in countries for code in countries_named(text)]
    for text, versions in records_named(records).items():
        if versions and versions[0].is_named_by_parent:
            targets.append((RECORD, parent_pids([versions[0].parent_uuid])[0]))
        elif versions:
            targets.append((RECORD, versions[0].id))
        else:
            targets.append((RECORD, _known_from_events(text)))
    return list(dict.fromkeys(targets))


def _known_from_events(record_id: str) -> str:
    refresh(usage_log.indices())
    if not count(usage_log.indices(), {"term": {"recid": record_id}}):
        raise InvalidInputError(f"There is no published record {shown(record_id)}.")
    return record_id


def _referrer(text: str) -> str:
    if text.lower() in (NO_REFERRER, "direct"):
        return NO_REFERRER
    if not (host := EventFields().referrer_host(text if "//" in text else f"//{text}")):
        raise InvalidInputError(
            f"{shown(text)} is not the host name of another site. For the hits that came "
            f"without a referrer, give {NO_REFERRER}."
        )
    return host
