"""What sites have written with importers of their own, and InvenioRDM's totals."""

from opensearchpy.helpers import bulk

from invenio_stats_dashboard.search_indices.templates import invenio_event_template

from ..explore.asking import ask
from ..migration.old_site import command, invenio_aggregators, old_record
from ..support.compare import items, views
from ..support.visits import DOWNLOADS, VIEWS
from .test_importing import on_its_page, use
from .using import imported, outcomes, platform_report, save


def test_events_without_visitors_or_with_a_word_for_a_country(site, tmp_path):
    record = old_record(site)
    mappings = invenio_event_template("view")["mappings"]
    mappings["properties"]["before_COUNTER"] = {"type": "boolean"}
    site.search.indices.create(
        index := f"{site.prefix}{VIEWS}-2015", {"mappings": mappings}
    )
    nobody = {"visitor_id": "", "unique_session_id": "", "before_COUNTER": True}
    events = [
        site.plain_view(record, f"2015-03-04 10:00:0{n}", **nobody) for n in range(3)
    ]
    # One visitor with no session: twice in one hour, and once in the next.
    for time in ("10:00", "10:30", "11:00"):
        events.append(
            site.plain_view(
                record, f"2015-03-04 {time}", **nobody | {"visitor_id": "v"}
            )
        )
    actions = [{"_id": f"migrated_{n}", **event} for n, event in enumerate(events)]
    bulk(site.search, actions, index=index, refresh=True)
    spaced = [
        site.plain_view(record, f"2016-01-0{n}") | {"country": "imported"}
        for n in (1, 2)
    ]
    site.store(
        [*spaced, site.plain_view(record, "2016-01-01", country="DE")], at="2025-03-01"
    )
    command(site, "setup")

    assert use(site)[:2] == [9, 8]
    day = site.day("usage-delta", day="2015-03-04")
    assert (views(day, "unique_count"), views(day, "unique_visitors")) == (5, 4)
    answer = ask(site, "breakdown", by="country", metrics="unique_views")
    assert [row["id"] for row in answer["results"]] == ["DE"]
    assert answer["meta"]["unlisted"] == {"unique_views": 7}
    assert [*items(site.day("usage-delta", day="2016-01-01"), "by_countries")] == ["DE"]
    (platform,) = platform_report(site, tmp_path, "2015-03", "2015-03")["Report_Items"]
    (use_,) = platform["Attribute_Performance"]
    assert use_["Performance"]["Unique_Item_Investigations"] == {"2015-03": 5}
    command(site, "verify")


def test_invenios_totals_stand_in_for_events_that_are_gone(site, tmp_path):
    record = site.deposit(files={"a.pdf": 10}, at="2025-01-01")
    site.download(record, visitor="a", at="2025-01-10 10:00")
    site.download(record, visitor="a", at="2025-01-10 10:20")
    site.download(record, at="2025-01-10 11:00")
    for hour in (10, 11, 12):
        site.view(record, at=f"2025-02-10 {hour}:00")
    site.run(at="2025-02-11")
    invenio_aggregators(site)
    site.search.indices.delete(f"{site.prefix}{DOWNLOADS}-2025-01")
    early = {"query": {"range": {"timestamp": {"lt": "2025-02-10T10:30:00"}}}}
    site.search.delete_by_query(site.prefix + VIEWS, early, refresh=True)
    # A site's own script has written this figure, with no events.
    written = {"timestamp": "2018-06-01T00:00:00", "count": 70, "unique_count": 60}
    written |= {"recid": record.id, "parent_recid": record.parent}
    site.search.index(f"{site.prefix}stats-record-view-2018-06", written, refresh=True)
    site.search.indices.refresh(f"{site.prefix}stats-*")
    site.edit(record, title="Again")
    assert on_its_page(site, record) == (63, 2)
    assert "import --from-host-totals" in command(site, "status", exit_code=1)

    # Another source may not quietly cost the site the figures of such a day.
    table = save(
        tmp_path / "a.csv", "identifier,date,views", f"{record.id},2025-01-10,5"
    )
    result = site.cli(
        "community-stats", "import", str(table), "--source", "Old", input="n\n"
    )
    assert (
        result.exit_code == 1 and "outlived their events on 1 day(s)" in result.output
    )
    assert not site.indices("*imported*")

    args = "--from-host-totals", "--yes-i-know"
    output = imported(site, tmp_path, *args, source="Earlier years")
    assert outcomes(output) == {"imported": 3}
    assert use(site) == [73, 63, 3, 2] and use(site, "download_volume") == [30]
    assert views(site.day("usage-snapshot"), "total_events") == 73
    assert on_its_page(site, record) == (63, 2)
    command(site, "verify")
    command(site, "status")
    assert outcomes(imported(site, tmp_path, *args, source="Earlier years")) == {
        "a repeat": 3
    }

    command(site, "import", "--undo", "Earlier years")
    assert use(site) == [2, 2, 0, 0] and on_its_page(site, record) == (63, 2)
    # Nor does another source's usage make up for the lost events.
    imported(
        site,
        tmp_path,
        save(table, "identifier,date,downloads", f"{record.id},2025-01-10,5"),
    )
    assert "count 3 download(s) in 2025-01" in command(site, "status", exit_code=1)
