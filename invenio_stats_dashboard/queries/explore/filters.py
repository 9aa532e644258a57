"""Turns a question's filters, for one reader, into clauses for each log."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from invenio_records_resources.services.errors import PermissionDeniedError

from ...catalog.breakdowns import FILE_TYPES
from ...catalog.dimensions import CHANNEL, Dimension
from ...catalog.metrics import REVIEWS
from ...catalog.series import GLOBAL
from ...communities.scopes import may_read_reviews, readable_scope
from ...errors import InvalidInputError, shown
from ...opensearch.dsl import any_of, either, where
from ...records import membership_log
from ...records.database import parent_pids
from ...settings import dimensions
from ...utils import Json
from . import channels, files, named_records, searches, spelling
from .named_records import Found
from .schema import Question
from .viewer import Viewer

_USERS = ("owner", "accessor")


@dataclass
class Selection:
    """The events and stays that a question is about, and their grouping. It names no reader."""

    scope: str
    basis: str
    by: Dimension | None = None
    #: Only these values of the grouping are wanted; none means all.
    only: Sequence[str] = ()
    #: Clauses for usage events, and for membership events, without the scope's own.
    of_events: list[Json] = field(default_factory=list)
    of_stays: list[Json] = field(default_factory=list)
    #: Two filters that no clause can express for stays.
    communities: list[str] | None = None
    file_types: set[str] | None = None
    #: The records that are passed over. Filters on records pick only visible ones instead.
    hidden: set[str] = field(default_factory=set)
    picks_records: bool = False
    warnings: list[str] = field(default_factory=list)

    def needed_scopes(self) -> list[list[str]]:
        """A record must be in one scope of each of these lists. The whole site needs none."""
        needed = [[self.scope]] if self.scope != GLOBAL else []
        return needed + ([self.communities] if self.communities else [])

    def narrowed(
        self, events: Sequence[Json] = (), stays: Sequence[Json] = ()
    ) -> "Selection":
        """Give a copy with further clauses."""
        return replace(
            self,
            of_events=[*self.of_events, *events],
            of_stays=[*self.of_stays, *stays],
        )

    def grouped(self, by: Dimension | None, viewer: Viewer) -> "Selection":
        """Give the part that can stand in the rows of a grouping."""
        own = self.narrowed([channels.HAS_CHANNEL] if by and by.name == CHANNEL else [])
        own.by = by
        if by and by.name == "file":
            own.hide(viewer.hidden_files)
        elif by and by.names_records and not self.picks_records:
            own.hide(viewer.hidden_records)
        return own

    def keep(self, dimension: Dimension, ids: Collection[str]) -> Collection[str]:
        """Filter by some values, and give the ids that their events hold."""
        on_events = ids
        if dimension.follows_record:
            on_events = membership_log.records_with(str(dimension.log_field), ids)
        self.of_events += [any_of(name, on_events) for name in dimension.event_fields]
        if dimension.name == "community":
            self.communities = sorted(ids)
        elif dimension.log_field:
            self.of_stays.append(any_of(dimension.log_field, ids))
        if dimension.name == FILE_TYPES:
            self.file_types = set(ids)
        return on_events

    def keep_records(self, named: list[Found]) -> None:
        """A whole work includes the hits on its drafts, as its landing page does."""
        ids = {found.id for found in named}
        self.of_stays.append(any_of("record_id", ids))
        works = [found.parent_uuid for found in named if found.is_named_by_parent]
        of_works = any_of("parent_recid", parent_pids(works) if works else ())
        drafts = where(of_works, {"term": {"is_draft": True}})
        self.of_events.append(either(any_of("recid", ids), drafts))

    def hide(self, record_ids: set[str]) -> None:
        if record_ids := record_ids - self.hidden:
            self.hidden = self.hidden | record_ids
            self.of_events.append(where(unless=[any_of("recid", record_ids)]))
            self.of_stays.append(where(unless=[any_of("record_id", record_ids)]))


def guarded_values(
    question: Question, scope: str, viewer: Viewer
) -> dict[str, list[str]]:
    """Resolve the filters on users and communities. Refuse what the reader may not ask."""
    found = {}
    asks_for_reviews = any(metric.log == REVIEWS for metric in question.metrics)
    if asks_for_reviews and not may_read_reviews(viewer.identity, scope):
        raise PermissionDeniedError("read_reviews")
    for name in _USERS:
        if typed := question.filters.get(name):
            found[name] = viewer.users(name, typed, scope)
        elif question.by and question.by.name == name:
            viewer.users(name, None, scope)
    if typed := question.filters.get("community"):
        found["community"] = [readable_scope(viewer.identity, text) for text in typed]
        if GLOBAL in found["community"]:
            raise InvalidInputError(
                "community: leave it out to ask about the whole site."
            )
    for text in question.filters.get("q", ()):
        searches.require_readable_communities(viewer, text)
    return found


def select(question: Question, scope: str, viewer: Viewer) -> Selection:
    """Apply the filters. ``Selection.grouped`` then applies the grouping."""
    selection, known = Selection(scope, question.basis), dimensions()
    guarded = guarded_values(question, scope, viewer)
    for name, typed in question.filters.items():
        if name == "q":
            found = searches.records_matching(viewer, typed)
            viewer.check(found)
            selection.keep(known["pid"], found - viewer.hidden_records)
        elif name in ("pid", "parent"):
            selection.keep_records(_records(name, typed, viewer, selection))
        elif name == "file":
            pairs = files.named(typed)
            viewer.check(record for record, _ in pairs)
            selection.of_events.append(files.clause(pairs))
        elif name in guarded:
            selection.keep(known[name], guarded[name])
        elif known[name].log_field:
            kept = selection.keep(
                known[name], spelling.described_values(known[name], typed)
            )
            viewer.check(kept if known[name].names_records else ())
        else:
            selection.of_events.append(spelling.visitor_clause(known[name], typed))
    selection.picks_records = bool(question.filters.keys() & {"pid", "parent", "q"})
    if "file" in question.filters:
        selection.hide(viewer.hidden_files)
    elif "creator" in question.filters and not selection.picks_records:
        selection.hide(viewer.hidden_records)
    return selection


def _records(
    name: str, typed: list[str], viewer: Viewer, selection: Selection
) -> list[Found]:
    """A hidden record is answered just as one that does not exist."""
    named: list[Found] = []
    for text, versions in named_records.records_named(typed).items():
        viewer.check(found.id for found in versions)
        visible = [found for found in versions if viewer.sees(found.id, found.uuid)]
        named += visible
        if not visible:
            selection.warnings.append(
                f"{name}: no record that you may see is {shown(text)}."
            )
    if name == "parent":
        named = [
            f for f in named_records.whole_works(named) if viewer.sees(f.id, f.uuid)
        ]
    return named
