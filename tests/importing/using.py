"""Files as other systems write them, and the command that imports them."""

import csv
import json
import os
import re
from pathlib import Path

import pytest

from dev.machine import CHECKOUT
from invenio_stats_dashboard.importing import files, readers
from invenio_stats_dashboard.importing.rows import Reading, day_of

from ..migration.old_site import command
from ..support.visits import BROWSER

SAMPLES = Path(
    os.environ.get("STATS_HISTORY_SAMPLES", CHECKOUT.parent / "shared/data/history")
)
DSPACE = (
    "uid,time,type,id,owningItem,bundleName,statistics_type,isBot,ip,userAgent,referrer,"
    "countryCode,epersonid"
)


def sample(name):
    if not (SAMPLES / name).exists():
        pytest.skip(f"STATS_HISTORY_SAMPLES names no folder with {name}.")
    return SAMPLES / name


def save(path, *lines, encoding="utf-8"):
    path.write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
    return path


def hit(
    path, time, address="192.0.2.1", agent=BROWSER, status=200, size=10, referrer="-"
):
    """A line of a combined log, on 4 March 2015 unless the time has a day."""
    when = time if "/" in time else f"04/Mar/2015:{time} +0000"
    request = f'"GET {path} HTTP/1.1" {status} {size}'
    return f'{address} - - [{when}] {request} "{referrer}" "{agent}"'


def read(path, **options):
    """What the readers make of a file, without a site."""
    file = files.InputFile(path, Reading(**options))
    return [row for _, rows in readers.parts(file) for row in rows]


def counts(path, **options):
    return [
        (r.identifier, r.kind, r.second and str(day_of(r.second)), r.period, r.hits)
        if not r.outcome
        else (r.line, r.outcome.label)
        for r in read(path, **options)
    ]


def imported(site, folder, *args, source="Old site", exit_code=0):
    """Run the command; its file of rejected rows goes into `folder`."""
    own = ["--source", source, "--rejected", folder / "rejected.csv"]
    return command(site, "import", *map(str, [*args, *own]), exit_code=exit_code)


def outcomes(output):
    """The report's numbers that are not zero, which must add up."""
    found = re.findall(r"^([A-Z][a-z ]+?)  +([\d,]+)$", output, re.MULTILINE)
    rows = {label.lower(): int(n.replace(",", "")) for label, n in found}
    assert rows.pop("all") == sum(rows.values())
    return {label: n for label, n in rows.items() if n}


def rejected(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def platform_report(site, folder, first, last):
    months, path = ["--begin-date", first, "--end-date", last], folder / "report.json"
    command(site, "counter", "report", "--report", "pr", *months, "--output", str(path))
    return json.loads(path.read_text())
