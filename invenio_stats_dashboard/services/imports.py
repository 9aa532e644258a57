"""The service that brings in usage from other systems, and takes it out again."""

import codecs
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..catalog.dimensions import SITE
from ..errors import InvalidInputError, StatsError, shown
from ..events import sources, usage_log
from ..exports.writers import file_name
from ..importing.overlaps import described
from ..importing.readers import combined
from ..importing.rows import Reading
from ..importing.run import Findings, Report, run_import, undo_import
from ..opensearch.client import counts_by_day, refresh
from ..opensearch.dsl import where
from ..opensearch.formats import check_format
from ..runtime.transactions import short_transactions
from ..utils import Json, spelling
from .arguments import one_line, require_manager

HOST_TOTALS = "host-totals"
_LONGEST_NAME = 40


def risk_of(findings: Findings) -> str:
    return (
        f"The series have outlived their events on {described(findings.days_at_risk)}. "
        "The import has these days counted again, which drops their figures for good. Only "
        "their totals can be kept, by import --from-host-totals."
    )


def _refuse_risks(findings: Findings) -> None:
    if findings.days_at_risk:
        raise StatsError(risk_of(findings))


class ImportService:
    """The figures and the landing pages change with the next run."""

    @short_transactions()
    def import_usage(
        self,
        identity: Any,
        source: str,
        files: Iterable[Path | str] | None,
        map_path: Path | str | None = None,
        rejected: Path | str | None = None,
        dry_run: bool = False,
        approve: Callable[[Findings], None] = _refuse_risks,
        timezone: str = "UTC",
        **options: Any,
    ) -> Report:
        """Import files and folders, or with None for them InvenioRDM's own daily figures.

        ``options`` are the fields of ``Reading``. ``approve`` gets the findings before
        anything is written, and may raise.
        """
        require_manager(identity)
        check_format()
        name = _name(source)
        before = sources.read(name)
        reading = Reading(timezone=_zone(timezone), **options)
        combined.patterns(reading)
        try:
            "".encode(codecs.lookup(reading.encoding or "utf-8").name)
        except LookupError:
            raise InvalidInputError(
                f"{shown(reading.encoding)} is not an encoding."
            ) from None
        return run_import(
            before["name"] if before else name,
            None if files is None else [*map(Path, files)],
            reading,
            Path(map_path) if map_path else None,
            Path(rejected or f"{file_name(name, 'rejected').strip('-')}.csv"),
            dry_run,
            approve,
        )

    def undo(self, identity: Any, source: str, dry_run: bool = False) -> Json:
        """Take a source out whole, and give what it held."""
        known = self.sources(identity)
        for own in known:
            if spelling(own["name"]) == spelling(source):
                if not dry_run:
                    undo_import(own["name"])
                return own
        names = ", ".join(own["name"] for own in known) or "none"
        raise InvalidInputError(
            f"There is no source {shown(source)}. The sources are: {names}."
        )

    def sources(self, identity: Any) -> list[Json]:
        """List the sources, each with its ``hits`` by kind and its first and last day."""
        require_manager(identity)
        refresh(usage_log.imported())
        found = []
        for source in sources.read_all():
            by_kind = {
                kind: counts_by_day(sources.index(source["name"], kind), where())
                for kind in usage_log.ALL_KINDS
            }
            days = sorted({str(day) for own in by_kind.values() for day in own})
            found.append(
                {
                    **{k: v for k, v in source.items() if k != "secret_check"},
                    "hits": {kind: sum(own.values()) for kind, own in by_kind.items()},
                    "first_day": min(days, default=None),
                    "last_day": max(days, default=None),
                }
            )
        return found


def _name(text: str) -> str:
    try:
        name = one_line(text, _LONGEST_NAME)
    except InvalidInputError as error:
        raise InvalidInputError(f"The source's name cannot be used. {error}") from None
    if spelling(name) == SITE:
        raise InvalidInputError(
            f"{SITE!r} stands for the site's own usage. Choose another name."
        )
    return name


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (OSError, ValueError, ZoneInfoNotFoundError):
        raise InvalidInputError(
            f"{shown(name)} is not a time zone, such as Europe/Berlin."
        ) from None
