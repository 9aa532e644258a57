"""What reports take from a record's description: its parent, and its version."""

import pytest
from invenio_db import db
from invenio_rdm_records.records.api import RDMRecord

from ..explore.asking import give_doi
from .reports import check_r51, codes, figures, harvest, table

MARCH = "2025-03"
BOOK = {"imprint:imprint": {"title": "Glaciers", "isbn": "0-306-40615-2"}}
MEETING = {"meeting:meeting": {"title": "Polar Days 2024", "acronym": "PD24"}}
JOURNAL = {"journal:journal": {"title": "Polar Letters", "issn": "20493630"}}
CHAPTER, PAPER = "publication-section", "publication-conferencepaper"
RECORDS = {
    "Chapter 1": (CHAPTER, BOOK),
    "Chapter 2": (CHAPTER, BOOK | MEETING),
    "Namesake": (CHAPTER, {"imprint:imprint": {"title": "Glaciers", "isbn": "12"}}),
    "Loose chapter": (CHAPTER, JOURNAL),
    "Talk": (PAPER, MEETING | BOOK),
    "Paper in a book": (PAPER, BOOK),
    "Loose paper": (PAPER, {}),
    "Article": ("publication-article", JOURNAL | MEETING),
    "Data": ("dataset", BOOK | MEETING | JOURNAL),
}


def describe(site, record, custom_fields=None, **metadata):
    """The test site's forms have neither these resource types nor these fields."""
    with site.app.app_context():
        model = RDMRecord.pid.resolve(record.id).model
        model.json = model.json | {
            "metadata": model.json["metadata"] | metadata,
            "custom_fields": custom_fields or {},
        }
        db.session.commit()


@pytest.fixture(scope="module")
def site(module_site):
    site = module_site
    records = {title: site.deposit(title=title) for title in RECORDS}
    first = site.deposit(title="Series")
    second = site.new_version(first)
    viewed = [*records.values(), first, second, second]
    site.store([site.plain_view(r, "2025-03-10") for r in viewed], at="2025-03-11")
    site.run(at="2025-04-01")
    give_doi(site, first, "10.1234/series", to_parent=True)
    for record, version in ((first, "v1.0"), (second, "2")):
        give_doi(site, record, f"10.1234/{version}")
        describe(site, record, version=version)
    for title, (type_, fields) in RECORDS.items():
        describe(site, records[title], fields, resource_type={"id": type_})
    return site


def test_chapters_and_conference_papers_stand_under_their_parents(site):
    body = harvest(site, "ir", include_parent_details="True")
    found = {
        tuple(sorted(item["Item"] for item in parent["Items"])): (
            parent.get("Data_Type"),
            parent.get("Title"),
            parent.get("Item_ID", {}).get("ISBN"),
        )
        for parent in body["Report_Items"]
    }
    assert found == {
        ("Chapter 1", "Chapter 2"): ("Book", "Glaciers", "978-0-306-40615-7"),
        ("Namesake",): ("Book", "Glaciers", None),
        ("Talk",): ("Conference", "Polar Days 2024", None),
        ("Paper in a book",): ("Conference", "Glaciers", "978-0-306-40615-7"),
        ("Article",): ("Journal", "Polar Letters", None),
        ("Data", "Loose chapter", "Loose paper", "Series", "Series"): (
            None,
            None,
            None,
        ),
    }
    ids = {p["Item_ID"]["Proprietary"] for p in body["Report_Items"] if "Title" in p}
    assert len(ids) == 5
    check_r51(body, "200_IR")


def test_a_table_has_the_parent_and_no_report_has_it_unasked(site):
    *_, rows = table(site, "ir", include_parent_details="True")
    columns = ("Parent_Data_Type", "Parent_Title", "Parent_ISBN", "Parent_Online_ISSN")
    found = {row["Item"]: [row[name] for name in columns] for row in rows}
    assert found["Chapter 1"] == ["Book", "Glaciers", "978-0-306-40615-7", ""]
    assert found["Talk"] == ["Conference", "Polar Days 2024", "", ""]
    assert found["Article"] == ["Journal", "Polar Letters", "", "2049-3630"]
    assert [list(top) for top in harvest(site, "ir")["Report_Items"]] == [["Items"]]


@pytest.mark.parametrize(
    ("version", "views"),
    [
        ("v1.0", {"v1.0": 1}),
        ("2", {"2": 2}),
        ("2|v1.0", {"v1.0": 1, "2": 2}),
        ("3", {}),
    ],
)
def test_the_dataset_report_is_filtered_by_version(site, version, views):
    body = harvest(site, "dsr", version=version, access_method="regular")
    assert figures(body) == {
        (f"10.1234/{name}", "regular", MARCH): [n, n, 0, 0] for name, n in views.items()
    }
    assert (3030 in codes(body), 3050 in codes(body)) == (not views, False)
    assert {"name": "version", "value": version} in body["report-header"][
        "report-filters"
    ]
    header, _, rows = table(site, "dsr", version=version)
    assert header["Report_Filters"] == f"Version={version}"
    assert {row["Dataset_Version"] for row in rows} == set(views)
