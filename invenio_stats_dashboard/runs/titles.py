"""The status in plain, translated words, for the command and the administration page."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flask_babel import format_number, get_locale
from invenio_i18n import gettext as _

from ..aggregations.last_run import INDEXING
from ..catalog.series import GLOBAL, MEMBERSHIP_AGGREGATION, SERIES
from ..utils import Json, in_utc


def series(key: str) -> str:
    own = SERIES[key]
    figures = {
        ("records", "delta"): _("Records added and removed"),
        ("records", "snapshot"): _("Running total of records"),
        ("usage", "delta"): _("Views and downloads per day"),
        ("usage", "snapshot"): _("Running total of views and downloads"),
    }[own.family, own.kind]
    bases = {
        "created": _("by the day they were created"),
        "added": _("by the day they joined"),
        "published": _("by their publication date"),
    }
    return f"{figures}, {bases[own.basis]}" if own.basis else str(figures)


class State(str):
    """The state of a series or of a submission, in words. The page gives it a colour."""

    colour = ""


class Table(NamedTuple):
    title: str
    #: A list of labels and values has no headings.
    headings: Sequence[str]
    rows: Sequence[Sequence[str | int | None]]
    note: str = ""


def state(name: str) -> State:
    title, colour = {
        "current": (_("Up to date"), "green"),
        "catching-up": (_("Catching up"), ""),
        "pending": (_("Waiting for set-up"), ""),
        "stale": (_("Out of date"), "orange"),
        "failed": (_("Failed"), "red"),
        "due": (_("Due"), ""),
        "overdue": (_("Overdue"), "orange"),
        "waiting": (_("Waiting"), ""),
        "sending": (_("Being sent"), ""),
        "sent": (_("Sent"), "green"),
        "kept": (_("Kept as sent"), ""),
        "empty": (_("Nothing to send"), ""),
    }[name]
    found = State(title)
    found.colour = colour
    return found


def error_heading(name: str) -> str:
    """Name a run's step, or another source of errors. A site's own step keeps its name."""
    if name.startswith("datacite:"):
        return f"{error_heading('datacite')}, {name.removeprefix('datacite:')}"
    return {
        INDEXING: _("Storing new views and downloads"),
        MEMBERSHIP_AGGREGATION: _("Logging when records join and leave communities"),
        "place-tool-hits": _("Assigning visits by scripts and tools to communities"),
        "migrate-usage-events": _("Migrating old views and downloads"),
        **{own.aggregation: series(key) for key, own in SERIES.items()},
        "update-landing-pages": _("Adding imported usage to landing pages"),
        "last-run": _("Saving the report of the last run"),
        "aliases": _("Index aliases"),
        "uncounted": _("Views and downloads that are not counted yet"),
        "missing": _("Missing views and downloads"),
        "format": _("Data from a later version"),
        "permissions": _("Permissions in OpenSearch"),
        "opensearch": "OpenSearch",
        "redis": "Redis",
        "datacite": _("Submission to DataCite"),
    }.get(name, name)


def moment(text: str | None) -> str:
    return in_utc(text) if text else _("Never")


def verdict(status: Json) -> str:
    if status["ok"]:
        return _("Nothing is out of date, and nothing has failed.")
    return _("The statistics need attention.")


def faults(status: Json) -> Iterator[tuple[str, str]]:
    """Yield a heading and a message for each thing that needs attention."""
    for name, message in status["errors"].items():
        yield error_heading(name), message
    if status["stale"]:
        advice = _(
            "%(count)s series have not been updated lately. Check that the Celery worker "
            "and beat are running, or run: %(command)s",
            count=len(status["stale"]),
            command="invenio community-stats aggregate --eager",
        )
        yield state("stale"), advice


def notes(status: Json) -> Iterator[str]:
    """Yield what is worth knowing, and is no fault."""
    if recounting := status["recounting"]:
        note = _(
            "Past views and downloads are being counted again, after an upgrade or a change "
            "of the rules. The dashboards keep answering meanwhile."
        )
        day = recounting["through"]
        reach = _("The recount has reached %(day)s.", day=day)
        yield f"{note} {reach}" if day else note
    yield from status["address_files"]


def country_name(code: str) -> str:
    name = get_locale().territories.get(code)
    return f"{name} ({code})" if name else code


def about_suspicious_days() -> str:
    return _(
        "On these days one visitor, one record or a sudden wave of visitors made an "
        "implausible share of the hits. They count until you exclude them, which deletes "
        "none. A visitor is a login, or else an IP address with a user agent, for one day."
    )


def suspect(spike: Json) -> str:
    if spike["kind"] == "visitor":
        return _("A visitor")
    if spike["kind"] == "record":
        return _("Record %(id)s", id=spike["id"])
    visitors = format_number(spike["visitors"])
    if spike["kind"] == "referrer":
        return _(
            "A wave of %(number)s visitors without a referring site", number=visitors
        )
    return _(
        "A wave of %(number)s visitors from one country: %(name)s",
        number=visitors,
        name=country_name(spike["id"]),
    )


def share(spike: Json) -> str:
    hits = {
        "done": format_number(spike["hits"]),
        "total": format_number(spike["day_hits"]),
    }
    if spike["community_id"] == GLOBAL:
        return _("%(done)s of %(total)s", **hits)
    return _("%(done)s of %(total)s in a community", **hits)


def suspicious_days(status: Json) -> Iterator[Table]:
    """The command's table, if there are such days. The page has buttons instead."""
    if spikes := status["suspicious_days"]:
        headings = _("Day"), _("Suspect"), _("Hits"), _("To exclude them")
        rows = [(s["date"], suspect(s), share(s), s["exclude"]) for s in spikes]
        yield Table(_("Suspicious days"), headings, rows, about_suspicious_days())


def tables(status: Json) -> Iterator[Table]:
    if status["series"]:
        yield Table(_("Runs"), (), [*_run_facts(status)])
        headings = _("Series"), _("State"), _("Counted through"), _("Updated")
        rows = [
            (series(key), state(own["state"]), own["through"], moment(own["updated"]))
            for key, own in status["series"].items()
        ]
        yield Table(_("Series"), headings, rows)
        yield Table(_("Events that are not counted"), (), [*_uncounted(status)])
    if datacite := status["datacite"]:
        columns = _("Month"), _("State"), _("Datasets"), _("Last sent"), _("Note")
        months = [*map(_month_row, datacite["months"])]
        yield Table(_("Submission to DataCite"), columns, months, _submission(datacite))


def _month_row(own: Json) -> tuple[Any, ...]:
    sent = moment(own["sent_at"])
    return own["month"], state(own["state"]), own["datasets"], sent, own["message"]


def _run_facts(status: Json) -> Iterator[tuple[str, str]]:
    lock = status["lock"]
    yield _("Last run"), moment(status["last_run"])
    yield _("Lock"), _("Held by %(holder)s", holder=lock) if lock else _("Free")
    yield _("Hourly schedule"), _("On") if status["scheduled"] else _("Off")
    yield _("Set-up of the record figures"), _setup(status["setup"]["records"])
    yield _("Set-up of the usage figures"), _setup(status["setup"]["usage"])


def _setup(left: Json | None) -> str:
    if not left:
        return _("Complete")
    figures = {key: format_number(left[key]) for key in ("done", "total")}
    return {
        "backfill": _("Reading the records: %(done)s of %(total)s works", **figures),
        "migration": _(
            "Migrating the usage log: %(done)s of %(total)s events", **figures
        ),
        "catch-up": _("Counting the history: %(done)s of %(total)s days", **figures),
    }[left["step"]]


def _uncounted(status: Json) -> Iterator[tuple[str, int]]:
    yield _("Refused by the search engine, and parked"), status["problems"]["parked"]
    yield _("Malformed"), status["problems"]["malformed"]
    yield _("With an impossible date"), status["problems"]["out_of_range"]
    yield _("Exclusions in force"), status["exclusions"]


def _submission(datacite: Json) -> str:
    if not datacite["enabled"]:
        return _("Nothing is sent, because no token is configured.")
    if not (hub := datacite["hub"]):
        return _("Nothing is sent until the settings are corrected.")
    return _(
        "Each finished month is sent to %(hub)s, and again if it is revised.", hub=hub
    )
