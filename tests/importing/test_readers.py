"""Seeded properties of the readers: they give back what was written, and lose no line."""

import csv
import io
from collections import Counter
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from random import Random
from zoneinfo import ZoneInfo

import pytest

from invenio_stats_dashboard.importing.readers import rejected
from invenio_stats_dashboard.importing.rows import (
    Outcome,
    RefusedFileError,
    first_second,
)

from ..support.visits import BROWSER
from .using import DSPACE, counts, hit, read, sample, save

SEEDS = range(20)
AGENTS = [BROWSER, "Mozilla/5.0 (KHTML, like Gecko) Ünï", "a=b; c"]


def hits(random):
    """Each is (kind, item, moment in some zone, address, agent)."""
    for _ in range(random.randint(1, 30)):
        zone = timezone(timedelta(minutes=15 * random.randint(-48, 56)))
        moment = datetime.fromtimestamp(random.randint(10**9, 17 * 10**8), zone)
        address = random.choice([f"192.0.2.{random.randrange(255)}", "2001:db8::1"])
        kind = random.choice(["view", "download"])
        yield kind, str(random.randint(1, 999)), moment, address, random.choice(AGENTS)


def as_csv(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue().splitlines()


def combined(found):
    for kind, item, moment, address, agent in found:
        path = f"/{item}/" + "1/a%20b.pdf?x=1" * (kind == "download")
        yield hit(path, f"{moment:%d/%b/%Y:%H:%M:%S %z}", address, agent)


def dataverse(found):
    for kind, item, moment, address, agent in found:
        url = "/dataset.xhtml" if kind == "view" else "/api/access/datafile/5"
        own = [f"{moment:%Y-%m-%dT%H:%M:%S%z}", address, "-", "-", ":guest", url, item]
        yield "\t".join([*own, "-", "-", agent, *["-"] * (8 + len(item) % 2)])


def dspace(found):
    rows = [DSPACE.split(",")]
    for kind, item, moment, address, agent in found:
        time = f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}{'.5' * (len(item) % 2)}Z"
        own = (
            [2, item, "", ""]
            if kind == "view"
            else [0, 5, f"{item}-unmigrated", "ORIGINAL"]
        )
        rows.append(
            [
                "u",
                time,
                *own,
                "",
                "false",
                address,
                agent.replace(",", "\\,"),
                "",
                "",
                "",
            ]
        )
    return as_csv(row[::-1] for row in rows)


LOGS = [combined, dataverse, dspace]


@pytest.mark.parametrize("write", LOGS)
def test_a_log_gives_back_its_hits(tmp_path, write):
    for seed in SEEDS:
        found = list(hits(Random(seed)))
        rows = read(save(tmp_path / "log", *write(found)), paths="eprints")
        got = [
            (r.kind, r.identifier, r.second, r.client.address, r.client.agent)
            for r in rows
        ]
        assert got == [(k, i, m.timestamp(), *who) for k, i, m, *who in found], seed


def figures(random):
    months = [date(2019, 12, 1), date(2020, 1, 1), date(2020, 2, 1)]
    sizes = [0, 1, 999, 1000, random.randrange(10**7)]
    return months, {
        f"10.1/{n}": {kind: random.choices(sizes, k=3) for kind in ("view", "download")}
        for n in range(random.randint(1, 8))
    }


def table(random, months, by_item):
    mark = random.choice(["", ",", ".", " ", "'"])
    shape = random.choice(["%Y-%m", "%m/%Y", "%b-%y", "%B %Y"])
    rows = [["Identifier", "date", "VIEWS", "downloads"], ["none", "2020-01", 0, 0]]
    for item, own in by_item.items():
        for month, *pair in zip(months, *own.values(), strict=True):
            rows.append(
                [item, f"{month:{shape}}", *(f"{n:,}".replace(",", mark) for n in pair)]
            )
    return as_csv(rows, delimiter=random.choice(",;\t"), quoting=random.choice([0, 1]))


def counter(random, months, by_item):
    rows = []
    for item, own in by_item.items():
        every = [*map(sum, zip(*own.values(), strict=True))]
        for name, figures in (("Investigations", every), ("Requests", own["download"])):
            rows.append([item, f"Total_Item_{name}", sum(figures), *figures])
            rows.append([item, f"Unique_Item_{name}", 3, 1, 1, 1])
    random.shuffle(rows)
    header = [
        "DOI",
        "Metric_Type",
        "Reporting_Period_Total",
        *(f"{m:%b-%Y}" for m in months),
    ]
    return as_csv([["Report_ID", "IR"], [], header, *rows], delimiter="\t")


@pytest.mark.parametrize("write", [table, counter])
def test_a_table_gives_back_its_counts(tmp_path, write):
    for seed in SEEDS:
        months, by_item = figures(random := Random(seed))
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16"])
        rows = read(
            save(tmp_path / "a", *write(random, months, by_item), encoding=encoding)
        )
        got = [
            (r.identifier, r.kind, r.second, r.period, r.hits)
            for r in rows
            if not r.outcome
        ]
        assert sorted(got) == sorted(
            (item, kind, first_second(month), "month", count)
            for item, own in by_item.items()
            for kind, counts in own.items()
            for month, count in zip(months, counts, strict=True)
            if count
        ), seed


@pytest.mark.parametrize("write", [*LOGS, table, counter])
def test_damaged_lines_are_accounted_for_and_rejected_without_their_client(
    tmp_path, write
):
    checked = 0
    for seed in range(60):
        random = Random(seed)
        lines = list(
            write(hits(random)) if write in LOGS else write(random, *figures(random))
        )
        first = {dspace: 1, table: 1, counter: 3}.get(write, 0)
        for n in random.sample(range(first, len(lines)), min(len(lines) - first, 3)):
            at, line = random.randrange(1, len(lines[n])), lines[n]
            noise = random.choice(["\t", ",", "\0", "9" * 30, "é", "[", "-", "\\"])
            lines[n] = random.choice(
                [line[:at], line[at:], line[:at] + noise + line[at:]]
            )
        with suppress(RefusedFileError):
            rows = read(
                save(tmp_path / "a", *lines), format=write.__name__, paths="eprints"
            )
            filled = {n for n, line in enumerate(lines, 1) if line.strip(' \t,;"\0')}
            if (
                not any(line.count('"') % 2 for line in lines[first:])
                or write is combined
            ):
                assert {row.line for row in rows} >= filled - {*range(first + 1)}, seed
                checked += 1
            for row in rows:
                if row.outcome is Outcome.UNREADABLE:
                    cells = str(rejected.cells_of("a", row, row.outcome, row.reason))
                    assert "192.0.2." not in cells and "Mozilla" not in cells, seed
    assert checked > 10


def test_a_time_without_a_zone_is_in_the_given_one(tmp_path):
    path = save(tmp_path / "log", hit("/1/", "01/Jul/2015:00:30:00"))
    (row,) = read(path, paths="eprints", timezone=ZoneInfo("Europe/Berlin"))
    assert row.second == datetime(2015, 6, 30, 22, 30, tzinfo=UTC).timestamp()


def test_dspaces_paths_leave_thumbnails_out(tmp_path):
    paths = ["/handle/20.5/7", "/xmlui/bitstream/handle/20.5/7/a.pdf?sequence=1"]
    paths += ["/bitstream/20.5/7/2/a.pdf", "/bitstream/handle/20.5/7/a.pdf.jpg"]
    paths += ["/handle/20.5/7/browse"]
    path = save(tmp_path / "log", *(hit(own, "10:00:00") for own in paths))
    assert [(r.identifier, r.kind, r.file) for r in read(path, paths="dspace")] == [
        ("20.5/7", "view", ""),
        *[("20.5/7", "download", "a.pdf")] * 2,
        *[("", "", "")] * 2,
    ]
    with pytest.raises(RefusedFileError, match="Say which paths are records and files"):
        read(path)


def test_a_real_web_servers_log():
    """Counted with awk: 20 GETs of an article's page were answered with 200 or 304."""
    rows = read(sample("combined-2015.log"), record_path=r"/articles/(?P<id>[^/]+)/")
    found = Counter(row.outcome or row.kind for row in rows)
    assert found == {"view": 20, Outcome.NO_USAGE: 580}


def test_counters_own_example():
    """Item 1 has 17,409 and 17,583 investigations, and 10,445 and 10,550 requests."""
    rows = read(sample("counter-IR_sample_r51.tsv"))
    found = Counter()
    for row in rows:
        if row.identifier.startswith("10.9999/xxxxi01 | "):
            found[row.kind, row.visitor_kind] += row.hits
    assert found == {
        ("view", ""): 17409 - 10445,
        ("download", ""): 10445,
        ("view", "machine"): 17583 - 10550,
        ("download", "machine"): 10550,
    }
    assert len({row.line for row in rows}) == 260


def test_lines_that_have_run_together_are_unreadable(tmp_path):
    row = (
        '{},2020-01-01T00:00:00Z,2,item,,,view,false,192.0.2.1,"Mozilla/5.0",,,'.format
    )
    path = save(tmp_path / "a.csv", DSPACE, row("u1")[:-7], row("u2"), row("u3"))
    assert counts(path)[:2] == [(2, "unreadable"), (3, "unreadable")]
    assert read(path)[2].hit_id == "u3"
    start = "2025-01-31T00:00:01-0500\t192.0.2.1\t-\t-\t:guest\t/dataset.xhtml"
    path = save(tmp_path / "a.log", start + start + "\tx" * 13)
    assert counts(path) == [(1, "unreadable")]
