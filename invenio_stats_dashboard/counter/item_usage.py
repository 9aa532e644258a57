"""The items that a request is about, each with its figures."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import partial
from operator import attrgetter

from ..opensearch.state import Progress
from ..queries.explore.named_records import records_named
from ..records.database import parent_pids
from ..records.identifiers import orcid
from .item_counts import Cell, CountedEvent, ItemCounts, add, sessions
from .items import Item, Items, load_items
from .platform import Platform
from .request import Request
from .usage_reader import WorksReader

#: COUNTER's code for an unknown country.
UNKNOWN_COUNTRY = "ZZ"
_OPEN = ("open", "metadata-only")

UsedItems = Iterable[tuple[Item, ItemCounts]]


class ItemUsage:
    """Cells hold COUNTER's words for the country and the access type."""

    def __init__(self, request: Request, platform: Platform) -> None:
        self._request, self._platform = request, platform
        #: Under an ``Item_ID``, the ids of the items that it names, and of their works.
        self._wanted: set[str] | None = None
        self._works: list[str] | None = None
        for text in request.filters.get("Item_ID", ()):
            text = text.removeprefix(platform.proprietary(""))
            found = records_named([text])[text]
            self._works = parent_pids([each.parent_uuid for each in found])
            self._wanted = {each.id for each in found}
            if any(each.is_named_by_parent for each in found):
                self._wanted.update(self._works)

    def items(self, scope: str, progress: Progress, months: list[date]) -> UsedItems:
        """Yield the items that have figures to show, in an order that does not change."""
        if not months:
            return
        reader = WorksReader(scope, progress, months, self._works)
        for parents, parts in reader.by_works():
            known = load_items(parents)
            by_item: dict[str, ItemCounts] = defaultdict(dict)
            for uses in parts:
                for id_, cell, figures in sessions(uses, attrgetter("record")):
                    add(by_item[id_], cell, figures)
                if self._request.is_rd1:
                    for id_, cell, figures in sessions(uses, partial(_work_of, known)):
                        add(by_item[id_], cell, figures)
            yield from self._selected(known, by_item)

    def _selected(self, known: Items, by_item: dict[str, ItemCounts]) -> UsedItems:
        positions = [position for position, _ in self._request.metrics]
        for id_ in sorted(by_item):
            item = known.versions.get(id_) or known.concepts.get(id_) or Item()
            if not self._matches(item):
                continue
            kept: ItemCounts = {}
            for cell, figures in by_item[id_].items():
                cell = _in_counters_words(cell, item)
                if self._admits(cell) and any(figures[n] for n in positions):
                    add(kept, cell, figures)
            if kept:
                yield item, kept

    def _matches(self, item: Item) -> bool:
        filters = self._request.filters
        data_type = self._platform.data_type(item.resource_type)
        years, authors = filters.get("YOP"), filters.get("Author")
        return (
            self._request.allows("Data_Type", data_type)
            and self._request.allows("Version", item.version)
            and (self._wanted is None or item.id in self._wanted)
            and (not years or any(y[:4] <= item.yop <= y[-4:] for y in years))
            and (not authors or _is_by(item, authors[0]))
        )

    def _admits(self, cell: Cell) -> bool:
        return (
            self._request.allows_method(cell.is_machine)
            and self._request.allows("Access_Type", cell.access)
            and self._request.allows("Country_Code", cell.country)
        )


def _work_of(known: Items, use: CountedEvent) -> str | None:
    """The use of a hidden version stays out, or a subtraction would give it away."""
    version, concept = known.versions.get(use.record), known.concepts.get(use.parent)
    is_named = version and version.is_named
    return concept.id if is_named and concept and concept.doi else None


def _in_counters_words(cell: Cell, item: Item) -> Cell:
    is_open = cell.access in _OPEN if cell.access else item.is_open
    country = cell.country.upper()
    is_code = len(country) == 2 and country.isascii() and country.isalpha()
    access = "Open" if is_open else "Controlled"
    return cell._replace(country=country if is_code else UNKNOWN_COUNTRY, access=access)


def _is_by(item: Item, text: str) -> bool:
    if wanted := orcid(text):
        return any(author.orcid == wanted for author in item.authors)
    return any(author.name.casefold() == text.casefold() for author in item.authors)
