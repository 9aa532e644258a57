"""From the command to the figures, the landing pages and back."""

import gzip
import json
from unittest.mock import patch

import pytest
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.api import RDMRecord

from invenio_stats_dashboard.errors import InterruptedRunError
from invenio_stats_dashboard.importing import events

from ..explore.asking import ask, figure, give_doi, ranking, series
from ..migration.old_site import command, invenio_aggregators
from ..support.compare import downloads, items, views
from ..support.visits import ADDRESSES, BROWSER
from .using import (
    DSPACE,
    hit,
    imported,
    outcomes,
    platform_report,
    rejected,
    sample,
    save,
)

pytestmark = pytest.mark.keep_indices

USE = "total_views,unique_views,total_downloads,unique_downloads"


def use(site, metrics=USE, **params):
    return [*ask(site, "aggregate", metrics=metrics, **params)["results"].values()]


def on_its_page(site, record):
    """Unique views and downloads, once the workers have emptied InvenioRDM's queue."""
    site.search.indices.refresh(f"{site.prefix}stats-*")
    with site.app.app_context():
        records.indexer.process_bulk_queue()
        stats = RDMRecord.pid.resolve(record.id).stats["all_versions"]
    return stats["unique_views"], stats["unique_downloads"]


def stored(site):
    return site.documents("stats-community-imported-*")


def test_counts_reach_every_figure_and_leave_it_again(site, tmp_path):
    physics = site.community("physics")
    ice = site.deposit(
        [physics], files={"Přehled.pdf": 10}, identifiers=[("handle", "20.500.1/7")]
    )
    later = site.new_version(ice, ice.files)
    lava = site.deposit(files={"a.csv": 10})
    give_doi(site, lava, "10.1234/Lava")
    site.view(ice, country="BR", referrer="https://www.google.de/")
    site.download(later)
    site.run()
    invenio_aggregators(site)
    path = save(
        tmp_path / "old.csv",
        "identifier;date;views;downloads;file;country",
        "https://hdl.handle.net/20.500.1/7;2019-05;1.000;400;Přehled.pdf;Germany",
        "hdl:20.500.1/7;2019-05;20;;;DE",
        "hdl:20.500.1/7;2019-06-03;3;2;;imported",
        "https://doi.org/10.1234/lava;;50;7;;",
        "=1+1;2019-05;9;;;",
        "10.1234/lava;2019-13;6;;;",
        "10.1234/lava;2019-05;0;0;;",
        encoding="cp1250",
    )
    wanted = {
        "imported": 4,
        "an unknown record": 1,
        "unreadable": 1,
        "no view or download": 1,
    }
    assert outcomes(imported(site, tmp_path, path, "--dry-run")) == wanted
    assert not stored(site) and "Nothing has" in command(site, "import", "--list")
    output = imported(site, tmp_path, path)
    assert outcomes(output) == wanted and "1,073 views and 409 downloads were" in output

    assert use(site) == [1074, 1074, 410, 410]
    assert use(site, community_id="physics") == [1024, 1024, 403, 403]
    assert use(site, source="site") == [1, 1, 1, 1]
    assert use(site, "unique_record_downloads,download_volume", source="OLD SITE") == [
        409,
        0,
    ]
    assert ranking(site, "source", "unique_views") == [("Old site", 1073), ("site", 1)]
    assert ranking(site, "pid", "unique_views") == [(ice.id, 1024), (lava.id, 50)]
    old_file, new_file = (f"{record.id}/Přehled.pdf" for record in (ice, later))
    for by, metric, rows, rest in (
        ("country", "unique_views", [("DE", 1020), ("BR", 1)], 53),
        ("referrer", "unique_views", [("google.de", 1)], 1073),
        ("channel", "unique_views", [("search", 1)], 1073),
        ("file_types", "unique_downloads", [("pdf", 401)], 9),
        ("file", "unique_downloads", [(old_file, 400), (new_file, 1)], 9),
    ):  # fmt: skip
        answer = ask(site, "breakdown", by=by, metrics=metric)
        assert [(row["id"], row[metric]) for row in answer["results"]] == rows
        assert answer["meta"]["unlisted"] == {metric: rest}
    assert {day: n for day, n in series(site, "unique_views", interval="day") if n} == {
        "2019-05-01": 1020,
        "2019-06-03": 3,
        "2025-02-28": 50,
        "2025-03-01": 1,
    }
    may = site.day("usage-delta", physics, "2019-05-01")
    assert [
        views(may, f) for f in ("total_events", "unique_count", "unique_records")
    ] == [1020, 1020, 1]
    assert items(may, "by_countries")["DE"]["download"]["unique_count"] == 400
    assert downloads(site.day("usage-snapshot"), "unique_count") == 410
    assert [on_its_page(site, record) for record in (later, lava)] == [
        (1024, 403),
        (50, 7),
    ]
    assert "1,024" in site.client().get(f"/records/{later.id}").text
    command(site, "verify")
    command(site, "status")

    def warned(kind, **params):
        found = ask(site, kind, **params)["meta"]["warnings"]
        return [text.split(" only")[0].split()[-1] for text in found]

    assert warned("aggregate") == warned("timeseries", source="site") == []
    assert warned("timeseries", interval="week") == ["month", "totals"]
    of_physics = {"community_id": "physics", "period": "custom"}
    assert (
        warned(
            "timeseries", date="2019-05-01,2019-12-31", interval="month", **of_physics
        )
        == []
    )
    assert warned("aggregate", date="2019-05-02,2019-12-31", **of_physics) == ["month"]
    assert warned(
        "timeseries", date="2019-06-03,2019-06-03", interval="hour", **of_physics
    ) == ["day"]
    may_2020 = {"date": "2020-05-10,2020-05-20", **of_physics}
    assert warned("aggregate", **may_2020) == []
    assert warned("aggregate", compare="year_over_year", **may_2020) == ["month"]

    def imprecise(stat, first, last, granularity):
        found = site.read(stat, physics, first, last, granularity=granularity)
        return [own.get("imprecise", False) for own in found]

    assert imprecise("usage-delta", "2019-04-30", "2019-05-01", "day") == [False, True]
    assert imprecise("usage-delta", "2019-05-01", "2019-05-31", "month") == [False]
    assert imprecise("usage-snapshot", "2019-05-30", "2019-05-31", "day") == [
        True,
        False,
    ]

    report = platform_report(site, tmp_path, "2019-05", "2025-02")
    assert report["Report_Items"] == []
    assert "log of use begins in" in str(report) and "deleted" not in str(report)

    before = stored(site)
    assert outcomes(imported(site, tmp_path, path, source="old SITE"))["a repeat"] == 4
    assert stored(site) == before

    # The rejected rows, mended: one by a map, and one in its cell.
    first = tmp_path / "rejected.csv"
    assert [(r["line"], r["outcome"], r["identifier"]) for r in rejected(first)] == [
        ("7", "unreadable", "10.1234/lava"),
        ("8", "no usage", ""),
        ("6", "unknown record", "'=1+1"),
    ]
    first.write_bytes(first.read_bytes().replace(b'"2019-13"', b'"2019-12"'))
    mapped = save(tmp_path / "map.csv", f"=1+1,{lava.parent}")
    again = imported(site, tmp_path, first, "--map", mapped)
    assert outcomes(again) == {"imported": 2, "no view or download": 1}
    assert on_its_page(site, lava) == (65, 7)
    listed = command(site, "import", "--list").splitlines()[1].split("  ")
    assert [cell.strip() for cell in listed if cell] == [
        *("Old site", "2019-05-01", "2025-02-28", "1,088", "409", "0", "complete")
    ]

    site.restrict(ice)
    site.run()
    assert ranking(site, "file_types", "unique_downloads") == [("pdf", 1)]
    command(site, "verify")

    assert "The sources are: Old site" in command(
        site, "import", "--undo", "x", exit_code=2
    )
    command(site, "import", "--undo", "old site")
    # The look at the landing page was a view too, which InvenioRDM has yet to aggregate.
    assert use(site) == [2, 2, 1, 1] and not site.indices("*imported*")
    assert views(site.day("usage-snapshot"), "unique_records") == 2
    assert [on_its_page(site, record) for record in (later, lava)] == [(1, 1), (0, 0)]
    command(site, "verify")
    command(site, "status")


def test_single_hits_go_through_the_counting_rules(site, tmp_path):
    record = site.deposit(
        files={"a.pdf": 10}, identifiers=[("url", "https://old.example/7/")]
    )
    reader, file = ADDRESSES["DE"], "/7/1/A.pdf"
    (logs := tmp_path / "logs").mkdir()
    lines = [
        # Two share ten seconds, the third is their double click, and the fourth a repeat.
        *(
            hit("/7/", time, reader)
            for time in ("10:00:01", "10:00:09", "10:00:30", "10:30:00")
        ),
        hit("/7/", "11:00:00", reader, referrer="https://old.example/search"),
        hit(
            "/7/",
            "04/Mar/2015:23:30:00 -0500",
            referrer="https://www.google.de/?q=secret",
        ),
        hit(file, "10:01:00", reader, size=1000),
        hit(file, "10:02:00", reader, status=304, size="-"),
        hit(file, "10:02:00", agent="Java/17.0.2", size=1000),
        *(
            hit(file, "10:03:00", agent=name)
            for name in ("Googlebot/2.1", "curl/8.5.0", "-")
        ),
        hit(file, "10:04:00", "203.0.113.5"),
        hit(file, "10:05:00", status=404),
        hit("/style.css", "10:05:00"),
        *(hit("/8/", time, reader) for time in ("10:06:00", "10:16:00")),
        f"{reader} - - [04/Mar {BROWSER}",
    ]
    save(logs / "access.log", *lines)
    (logs / "access.log.1.gz").write_bytes(gzip.compress(lines[6].encode()))
    save(logs / "README", "The old server's logs.")
    options = ["--paths", "eprints", "--old-host", "old.example"]
    hosting = {"enabled": True, "add": ["203.0.113.0/24"], "exempt": []}
    with site.settings(
        COMMUNITY_STATS_HOSTING=hosting,
        COMMUNITY_STATS_NETWORKS={"Campus": [f"{reader}/32"]},
    ):
        output = imported(site, tmp_path, logs, *options)
    assert "README cannot be read" in output
    assert outcomes(output) == {
        **{"imported": 9, "a robot": 3, "a repeat": 2, "an unknown record": 2},
        **{"unreadable": 1, "no view or download": 2},
    }
    assert use(site) == [4, 3, 3, 2]
    assert use(site, "download_volume,left_out_downloads") == [2000, 1]
    assert use(site, access_method="machine") == [0, 0, 1, 1]
    assert use(site, network="Campus") == use(site, country="DE") == [3, 2, 2, 1]
    assert ranking(site, "channel", "unique_views") == [("direct", 1), ("search", 1)]
    assert ranking(site, "file", "unique_downloads") == [(f"{record.id}/a.pdf", 2)]
    assert views(site.day("usage-delta", day="2015-03-04"), "unique_visitors") == 1
    assert on_its_page(site, record) == (3, 3)
    kept = json.dumps(stored(site)) + (tmp_path / "rejected.csv").read_text()
    for text in (
        reader,
        "192.0.2.",
        "203.0.113.",
        "Mozilla",
        "Googlebot",
        "curl/",
        "secret",
    ):
        assert text not in kept

    # The rejected hits keep their session, and the robots stay out.
    mapped = save(tmp_path / "map.csv", f"8,{record.id}")
    again = outcomes(
        imported(site, tmp_path, tmp_path / "rejected.csv", "--map", mapped)
    )
    assert (again["imported"], again["a robot"], again["a repeat"]) == (2, 3, 2)
    assert use(site) == [6, 3, 3, 2]
    command(site, "verify")

    with site.settings(SECRET_KEY="another"):
        assert "SECRET_KEY has changed" in imported(
            site, tmp_path, logs, *options, exit_code=1
        )


def test_dspaces_export_and_the_days_that_overlap(site, tmp_path):
    record = site.deposit(files={"a.pdf": 10}, at="2025-02-01")
    site.view(record, at="2025-02-10")
    site.run(at="2025-03-01")
    item = "5f1e0000-0000-4000-8000-000000000001"

    def row(uid, time, what, ip="192.0.2.255", kind="view", bot="false", country=""):
        return f'{uid},{time}Z,{what},{kind},{bot},{ip},"{BROWSER}",,{country},'

    page, day = f"2,{item},,", "2025-02-10T10:00"
    both = row("u1", f"{day}:00.123", page, kind="", country="FR")
    february = save(
        tmp_path / "statistics_export_2025-02.csv",
        DSPACE,
        both,
        *(row(f"u{n}", f"{day}:00", page, ip="") for n in (2, 3)),
        *(
            row(f"f{n}", f"{day}:0{n}", f'0,b{n},{item},"TEXT,ORIGINAL"')
            for n in (1, 2)
        ),
        row("u4", f"{day}:00", f"0,b3,{item},THUMBNAIL"),
        row("u5", f"{day}:00", page, kind="search_result"),
        row("u6", f"{day}:00", "3,c1,,"),
        row("u7", f"{day}:00", page, bot="true"),
    )
    yearly = save(tmp_path / "core.csv", DSPACE, both.replace(".255", ".17"))
    mapped = save(tmp_path / "map.csv", "old,record", f"{item},{record.id}")
    output = imported(
        site, tmp_path, february, yearly, "--map", mapped, source="DSpace"
    )
    assert outcomes(output) == {
        "imported": 5,
        "a robot": 1,
        "a repeat": 1,
        "no view or download": 3,
    }
    warning = "overlaps the site's own usage on 1 day(s): 2025-02-10"
    assert output.index(warning) < output.index("Writing")
    assert use(site, f"{USE},unique_record_downloads", source="DSpace") == [
        3,
        3,
        2,
        2,
        1,
    ]
    assert ranking(site, "country", "unique_views") == [("FR", 1)]

    table = save(tmp_path / "a.csv", "identifier,date,views", f"{record.id},2025-02,5")
    output = imported(site, tmp_path, table, "--dry-run")
    assert (
        "overlaps the source DSpace on 1 day(s): 2025-02-10" in output
        and warning in output
    )


def test_a_hit_is_known_by_its_own_id_whatever_else_differs(site, tmp_path):
    record = site.deposit()
    mapped = save(tmp_path / "map.csv", "old,record", f"item,{record.id}")

    def export(address):
        # Half an hour into one of the years of 365 days by which events are ordered.
        line = f'u1,2024-12-18 00:30:00,2,item,,,view,false,{address},"{BROWSER}",,,'
        return save(tmp_path / "export.csv", DSPACE, line)

    unknown = imported(site, tmp_path, export("192.0.2.1"))
    assert outcomes(unknown) == {"an unknown record": 1}
    mended = imported(site, tmp_path, tmp_path / "rejected.csv", "--map", mapped)
    assert outcomes(mended) == {"imported": 1}
    options = "--map", mapped, "--timezone", "Europe/Berlin"
    masked = imported(site, tmp_path, export("192.0.2.255"), *options)
    assert outcomes(masked) == {"a repeat": 1}


def test_an_import_that_was_cut_short_is_finished_by_the_same_command(site, tmp_path):
    record = site.deposit()
    lines = [hit("/7/", f"10:{n:02}:00", f"192.0.2.{n}") for n in range(60)]
    mapped = save(tmp_path / "map.csv", f"7,{record.id}")
    args = save(tmp_path / "log", *lines), "--paths", "eprints", "--map", mapped
    checks = [None, InterruptedRunError("Stopped.")]
    with (
        patch.object(events, "_BATCH", 10),
        patch("invenio_stats_dashboard.opensearch.bulk.CHUNK_BYTES", 10_000),
        patch(
            "invenio_stats_dashboard.opensearch.bulk.check_leases", side_effect=checks
        ),
    ):
        imported(site, tmp_path, *args, exit_code=1)
    assert 0 < (done := len(stored(site))) < 60
    assert "cut short" in command(site, "import", "--list")
    assert outcomes(imported(site, tmp_path, *args)) == {
        "imported": 60 - done,
        "a repeat": done,
    }
    assert figure(site, "unique_views") == 60 and on_its_page(site, record) == (60, 0)


def test_the_dataverse_sample(site, tmp_path):
    """Worked out from its lines.

    Lines 39 and 46 are fragments. Browsers viewed on lines 3, 5, 8 and 38, exported metadata
    on 2, 40 and 44, and downloaded on 41 to 43, 45 and 47 to 54. The other 32 are the hits
    of curl, Python's libraries, a crawler and clients without a name.
    """
    path = sample("dataverse-2025-01-31.log")
    names = ["3QBYB5", "N5HDKT", "9V9ZM7", "TTPLFT", "2UGFKE", "VBUVPD", "A1MXIX"]
    found = {name: site.deposit() for name in names}
    for name, record in found.items():
        give_doi(site, record, f"10.7910/DVN/{name}")
    output = imported(site, tmp_path, path, source="Dataverse")
    assert outcomes(output) == {"imported": 19, "a robot": 32, "unreadable": 2}
    sizes = [269048, 316370, 343348, 283850, 334368, 274675, 324050, 296764]
    sizes += [297945, 333961] * 2
    day = site.day("usage-delta", day="2025-01-31")["totals"]
    assert day["view"] == {
        **dict.fromkeys(["total_events", "unique_count", "unique_visitors"], 4),
        **dict.fromkeys(["unique_records", "unique_parents"], 3),
    }
    assert day["download"] == {
        **{
            "total_events": 12,
            "unique_count": 12,
            "unique_visitors": 5,
            "unique_files": 10,
        },
        **{"unique_records": 1, "unique_parents": 1, "total_volume": sum(sizes)},
    }
    assert use(site, "metadata_downloads,unique_record_downloads") == [3, 5]
    assert on_its_page(site, found["3QBYB5"]) == (2, 0)
    command(site, "verify")


def test_what_counts_once_and_what_adds_up(site, tmp_path):
    old = [("handle", "20.500.1/7"), ("url", "https://old.example/12345/")]
    record = site.deposit(identifiers=old)
    site.deposit(identifiers=[("pmid", "12345")])
    site.run()

    def take(name, day, source="A"):
        path = save(tmp_path / "a.csv", "identifier,date,views", f"{name},{day},100")
        return imported(
            site, tmp_path, path, "--old-host", "old.example", source=source
        )

    assert "more than one kind of period" not in take(record.id, "2019-05")
    assert outcomes(take("12345", "2019-05")) == {"a repeat": 1}
    take(record.id, "2019-05", source="B")
    assert "months and days, on 1 day(s): 2019-05-01" in take(
        "20.500.1/7", "2019-05-01"
    )
    # DSpace has masked the address by the second export.
    for address in ("192.0.2.7", "192.0.2.255"):
        line = f'u1,2018-01-01T10:00:00Z,2,{record.id},,,view,false,{address},"{BROWSER}",,,'
        imported(site, tmp_path, save(tmp_path / "b.csv", DSPACE, line), source="C")
    assert ranking(site, "source", "total_views") == [("A", 200), ("B", 100), ("C", 1)]
    assert on_its_page(site, record) == (301, 0)
