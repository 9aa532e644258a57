"""What explore needs the logs to hold: networks, accessors, citations, and many values."""

from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from opensearchpy.helpers import bulk

from tests.support.visits import ADDRESSES, VIEWS

from . import asking
from .asking import (
    ask,
    deposit_related,
    figure,
    get,
    give_doi,
    ranking,
    refusal,
    series,
)

NETWORKS = {"Campus": ["141.20.0.0/16", "2001:db8::/32"], "Library": ["141.20.1.0/24"]}


def test_an_event_keeps_its_networks_name_and_no_address(site):
    record = site.deposit()
    addresses = [
        "141.20.1.1",
        "141.20.9.9",
        "::ffff:141.20.9.9",
        "2001:db8::1",
        "192.0.2.1",
    ]
    # No indexer has run yet, so these events are queued without any field of ours.
    for address in addresses:
        with patch.dict(ADDRESSES, {None: address}):
            site.view(record)
    with site.settings(COMMUNITY_STATS_NETWORKS=NETWORKS):
        site.run()
        assert ranking(site, "network", "total_views") == [
            ("Campus", 3),
            ("Library", 1),
        ]
        assert figure(site, "total_views", network="library") == 1
    stored = str(site.documents("*stats*"))
    assert "Campus" in stored and not any(address in stored for address in addresses)


def test_a_mistaken_network_is_named_and_loses_no_event(site):
    from invenio_stats_dashboard.catalog.visitors import networks
    from invenio_stats_dashboard.errors import ConfigurationError

    site.view(site.deposit())
    with site.settings(COMMUNITY_STATS_NETWORKS={"Campus": ["141.20"]}):
        with pytest.raises(ConfigurationError, match=r"141\.20"):
            networks()
        site.run()
    assert figure(site, "total_views") == 1


def test_accessors_are_opt_in_and_open_to_themselves_and_administrators(site):
    community = site.community("alpha")
    record, reader = site.deposit([community]), str(site.users["outsider"].id)

    def visit():
        with patch("invenio_stats.utils.current_user", site.users["outsider"].user):
            site.view(record)
        site.view(record)
        site.run()

    visit()
    assert not any("accessor" in event for event in site.documents(VIEWS))
    assert (
        "not track"
        in ask(site, "aggregate", "outsider", accessor="me")["meta"]["warnings"][0]
    )
    with site.settings(COMMUNITY_STATS_TRACK_ACCESSORS=True):
        visit()
    assert figure(site, "total_views", "outsider", accessor="me") == 1
    assert ranking(site, "accessor", "total_views", "administrator") == [(reader, 1)]
    for user in (None, "depositor", "curator"):
        refusal(site, "aggregate", 403, user, accessor=reader, community_id="alpha")
        refusal(site, "breakdown", 403, user, by="accessor", community_id="alpha")


def test_only_events_that_a_run_has_seen_count(site):
    record = site.deposit()
    answer = ask(site, "aggregate", metrics="total_views,records")
    assert answer["results"] == {"total_views": None, "records": None}
    assert len(answer["meta"]["warnings"]) == 2
    site.view(record, visitor="reader")
    site.run()
    site.view(record, visitor="reader")
    site.index_events()
    assert len(site.documents(VIEWS)) == 2
    assert figure(site, "unique_views") == 1
    site.clock.set("2025-03-04")
    assert "only through 2025-03-01" in ask(site, "aggregate")["meta"]["warnings"][0]
    site.run()
    assert (figure(site, "unique_views"), figure(site, "total_views")) == (1, 2)


def test_citations_are_distinct_works_by_either_side(site):
    cited = site.deposit(subjects=["ice"])
    give_doi(site, cited, "10.1234/Cited")
    page = f"http://localhost/records/{cited.id}"
    paper = deposit_related(
        site,
        [("cites", "doi", "10.1234/CITED"), ("references", "url", page)],
        at="2025-03-02",
    )
    site.new_version(paper)
    other = deposit_related(
        site,
        [
            ("iscitedby", "doi", "10.5555/elsewhere"),
            ("isreferencedby", "url", "https://doi.org/10.5555/Elsewhere"),
            ("iscitedby", "url", f"http://localhost/records/{paper.id}"),
            ("ispartof", "doi", "10.1234/cited"),
        ],
        at="2025-03-03",
        subjects=["ice"],
    )
    deposit_related(site, [("cites", "doi", "10.1234/cited")], restricted=True)
    third = deposit_related(
        site,
        [("cites", "url", f"http://localhost/records/{cited.parent}")],
        at="2025-03-04",
    )
    site.run()
    assert dict(ranking(site, "pid", "citations")) == {cited.id: 2, other.id: 2}
    assert ranking(site, "subjects", "citations") == [("ice", 3)]
    assert [n for _, n in series(site, "citations", pid=cited.id)] == [0, 1, 1, 2]
    site.delete(third)
    assert figure(site, "citations", pid=cited.id) == 1


def test_rankings_are_exact_over_shards_and_pages(site):
    """One value is last in each month, and first over the three."""
    record = site.deposit(at="2025-01-01")
    views = []
    for month in ("01", "02", "03"):
        hosts = [f"{month}-{n:02}" for n in range(12) for _ in range(3)] + [
            "steady"
        ] * 2
        views += [
            site.plain_view(
                record, f"2025-{month}-15", referrer=f"https://{host}.example"
            )
            for host in hosts
        ]
    site.store(views, at="2025-03-20")
    site.run()
    # So small that no single request can hold every value.
    with site.settings(COMMUNITY_STATS_PAGE_SIZE=1):
        answer = ask(
            site, "breakdown", by="referrer", metrics="total_views", pageSize=2
        )
    rows = [(row["id"], row["total_views"]) for row in answer["results"]]
    assert rows == [("steady.example", 6), ("01-00.example", 3)]
    assert answer["meta"]["total"] == 37


def test_a_file_holds_all_of_12000_rows(site):
    site.view(site.deposit(), referrer="https://site-0.example")
    site.run()
    (event,) = site.documents(VIEWS)
    views = [
        event
        | dict.fromkeys(("visitor_id", "unique_session_id"), str(n))
        | {"referrer_host": f"site-{n % 12_000}.example"}
        | {"updated_timestamp": site.clock.now.isoformat()}
        for n in range(1, 12_100)
    ]
    bulk(site.search, views, index=f"{site.prefix}{VIEWS}-2025-03", chunk_size=5000)
    site.run(at="2025-03-01 13:00")
    shown = site.day("usage-delta", subcounts=[])["totals"]["view"]["unique_count"]

    def file(format_):
        params = {"by": "referrer", "metrics": "unique_views", "format": format_}
        return get(site, "breakdown", **params)

    for counts in (
        [row["unique_views"] for row in file("json").json["results"]],
        [int(row[2]) for row in asking.csv_rows(file("csv").data)[1:]],
        [row[2] for row in asking.sheet_rows(file("xlsx").data)[1:]],
        [
            int(e.text)
            for e in ElementTree.fromstring(file("xml").data).iterfind(
                "results/row/unique_views"
            )
        ],
    ):
        assert (len(counts), sum(counts), shown) == (12_000, 12_100, 12_100)


def test_an_exclusion_holds_for_events_that_are_migrated_later(site):
    with site.without_hooks():
        kept, excluded = site.deposit(), site.deposit()
    views = [site.plain_view(record, "2025-03-02") for record in (kept, excluded)]
    site.store(views, at="2025-03-03")
    result = site.cli("community-stats", "exclude", "--record-id", excluded.id)
    assert result.exit_code == 0, result.output
    assert f"{VIEWS}-2025-03-v2.0.0" in site.indices()
    assert ranking(site, "pid", "total_views") == [(kept.id, 1)]
    assert len(site.documents(VIEWS)) == 2


def test_a_breakdown_may_be_on_a_field_that_holds_no_text(site):
    record = site.deposit(files={"a.txt": 5})
    site.download(record, via_api=True)
    entries = site.app.config["COMMUNITY_STATS_SUBCOUNT_CONFIGS"]
    by_api = {"by_api": {"field": "via_api", "only": "visits"}}
    with site.settings(COMMUNITY_STATS_SUBCOUNT_CONFIGS=entries | by_api):
        site.run()
        assert [n for _, n in ranking(site, "api", "unique_downloads")] == [1]
