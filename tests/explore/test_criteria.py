"""``has`` and ``lacks``, and the works by their year of deposit."""

import pytest
from invenio_access.permissions import system_identity
from invenio_records_resources.proxies import current_service_registry

from invenio_stats_dashboard.records.criteria import criteria_of, has_ror

from ..migration.old_site import command
from .asking import ask, deposit_related, figure, give_doi, ranking, refusal, series

pytestmark = pytest.mark.keep_indices
WORKS = "deposited_works"


def test_works_go_by_their_latest_public_version(site):
    physics, biology = (
        site.community("physics", at="2023-01-01"),
        site.community("biology"),
    )
    files = {"a.pdf": 1}
    first = site.deposit([physics, biology], files=files, at="2023-05-01")
    complete = {
        "rights": ["cc0-1.0"],
        "funders": ["A typed funder"],
        "description": "<p>Ice.</p>",
    }
    complete |= {"authors": ["Jo Doe"], "orcid": "0000-0002-1825-0097"}
    second = site.new_version(first, files, at="2024-05-01", **complete)
    give_doi(site, second, "10.1234/ice")
    site.new_version(second, files, restricted=True, rights=[])
    bare = site.deposit(
        [physics], files=files, embargo="2030-01-01", description="<p> </p>"
    )
    deposit_related(site, [("cites", "doi", "10.1234/ice")], at="2025-01-01")
    site.deposit([physics], restricted=True, files=files, **complete)
    site.delete(site.deposit([physics]))
    site.remove(site.deposit([physics], rights=["cc0-1.0"]), physics)
    site.run()

    of_physics = {"community_id": "physics"}
    met = ["abstract", "doi", "funder", "licence", "open_files", "orcid"]
    assert ranking(site, "has", WORKS, **of_physics) == [(name, 1) for name in met]
    assert dict(ranking(site, "lacks", WORKS, **of_physics)) == {
        **dict.fromkeys(met, 1),
        **dict.fromkeys(["open_files", "related_work", "ror"], 2),
    }
    assert series(site, WORKS, interval="year", has="Licence") == [
        ("2023-05-01", 1),
        ("2024-01-01", 0),
        ("2025-01-01", 1),
    ]
    assert figure(site, WORKS, has=["related_work", "doi"]) == 2
    assert figure(site, WORKS, has="related_work", lacks="licence") == 1
    assert figure(site, WORKS, community="biology", **of_physics) == 1
    assert figure(site, "records", lacks="licence", **of_physics) == 2
    answer = ask(site, "breakdown", by="community", metrics=WORKS)
    assert answer["meta"]["unlisted"] == {WORKS: 2}

    lacking = ask(
        site, "breakdown", by="parent", metrics=WORKS, lacks="open_files", **of_physics
    )
    assert [row["id"] for row in lacking["results"]] == [bare.parent]
    assert lacking["meta"]["unlisted"] == {WORKS: 1}
    restricted = {"access_statuses": "restricted", "user": "administrator"}
    assert ranking(site, "has", "records", **restricted) == []
    assert ranking(site, "lacks", "records", **restricted) == [("open_files", 2)]

    site.edit(bare, rights=["cc0-1.0"])
    assert figure(site, WORKS, lacks="licence", **of_physics) == 0
    assert figure(site, "unique_views", has="doi") is None
    assert "is not one of open_files, licence" in refusal(
        site, "aggregate", has="money"
    )
    site.run()
    command(site, "verify")


def test_a_work_is_dated_by_its_first_public_version(site):
    hidden = site.deposit(restricted=True, at="2023-05-01")
    site.new_version(hidden, restricted=False, at="2024-06-01")
    site.run(at="2025-03-01")
    assert series(site, WORKS, interval="year") == [
        ("2024-06-01", 1),
        ("2025-01-01", 0),
    ]


def test_a_ror_affiliation_is_one_whose_entry_has_a_ror_id(site):
    service = current_service_registry.get("affiliations")
    identifiers = [{"scheme": "ror", "identifier": "01ggx4157"}]
    service.create(
        system_identity, {"id": "own", "name": "Own", "identifiers": identifiers}
    )
    try:
        for affiliation, is_met in (
            ({"id": "01ggx4157"}, True),
            ({"id": "own"}, True),
            ({"id": "org-1"}, False),
            ({"name": "Own"}, False),
        ):
            record = {"metadata": {"creators": [{"affiliations": [affiliation]}]}}
            assert criteria_of(record, False, has_ror)["ror"] is is_met
    finally:
        service.delete(system_identity, "own")
