"""Who cites whom, by the related identifiers of this repository's records."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from ...opensearch.dsl import any_of, either, where
from ...records import membership_log
from .filters import Selection
from .stays import Spell, Stay, overlaps, read_events, read_spells

_ALWAYS = (-inf, inf)
_SAYS_CITED = {"exists": {"field": "cited_by"}}


def citing_stays(selection: Selection) -> Iterator[Stay]:
    """Yield a stay for each record and each work that cites it, with that work as owner.

    A record of this site cites while it is present. A work does not cite itself.
    """
    citers: dict[str, list[tuple[str, Spell]]] = defaultdict(list)
    citing = where(membership_log.IS_GLOBAL, {"exists": {"field": "cites"}})
    for event, spell in read_events(citing, selection.basis, ["parent_id", "cites"]):
        for target in event["cites"]:
            citers[target].append((event["parent_id"], spell))
    is_cited = either(any_of("identifiers", citers), _SAYS_CITED)
    fields = ["parent_id", "identifiers", "cited_by"]
    cited = list(read_spells(selection, fields, is_cited))
    works = _works({name for event, *_ in cited for name in event.get("cited_by", ())})
    for event, value, spells in cited:
        sources = [
            *(citer for name in event["identifiers"] for citer in citers.get(name, ())),
            *((works.get(name, name), _ALWAYS) for name in event.get("cited_by", ())),
        ]
        for work, lasting in sources:
            if work != event["parent_id"]:
                yield from (Stay(value, s, work) for s in overlaps(spells, [lasting]))


def _works(names: set[str]) -> dict[str, str]:
    """Give the parent for those names that are this site's, so that a work counts once."""
    if not names:
        return {}
    query = where(membership_log.IS_GLOBAL, any_of("identifiers", names))
    return {
        name: event["parent_id"]
        for event, _ in read_events(query, "added", ["parent_id", "identifiers"])
        for name in event["identifiers"]
    }
