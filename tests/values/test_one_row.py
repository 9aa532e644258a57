"""One value is one row, under its present label."""

from contextlib import contextmanager

import pytest
from invenio_access.permissions import system_identity
from invenio_records_resources.proxies import current_service_registry

from invenio_stats_dashboard.catalog.visitors import host_of
from invenio_stats_dashboard.records.description import file_type

from ..explore.asking import ask, figure, ranking
from ..migration.old_site import command
from ..support.compare import items, views

pytestmark = pytest.mark.keep_indices


def rows(site, by, metric):
    found = ask(site, "breakdown", by=by, metrics=metric)["results"]
    return [(row["id"], row["label"], row[metric]) for row in found]


def test_spellings_of_a_text_are_one_value_under_one_that_is_in_use(site):
    site.run()
    spellings = (
        "Stra\u00dfe caf\u00e9",
        "STRASSE  CAFE\u0301",
        "stra\u00dfe caf\u00e9",
    )
    first = site.deposit(subjects=spellings[:1])
    both = site.deposit(subjects=spellings[1:])
    last = site.deposit(subjects=spellings[2:])
    for record in (first, both, last):
        site.view(record)
    site.run()

    usual = spellings[2]
    assert rows(site, "subjects", "records") == [(usual, usual, 3)]
    assert ranking(site, "subjects", "unique_views") == [(usual, 3)]
    (item,) = site.day("usage-snapshot")["subcounts"]["top_subjects"]["by_view"]
    assert (item["id"], item["view"]["unique_records"]) == (usual, 3)
    assert list(items(site.day("record-snapshot-added"), "top_subjects")) == [usual]
    for spelled in spellings:
        assert figure(site, "unique_views", subjects=spelled) == 3
    assert "No differences" in command(site, "verify")

    site.delete(both)
    site.delete(last)
    assert rows(site, "subjects", "unique_views") == [(spellings[0], spellings[0], 3)]


@contextmanager
def entry(vocabulary, id_, name):
    """A further entry for a while. Gives a function that renames it."""
    service = current_service_registry.get(vocabulary)
    service.create(system_identity, {"id": id_, "name": name})
    try:
        yield lambda new: service.update(system_identity, id_, {"id": id_, "name": new})
    finally:
        service.delete(system_identity, id_)


def test_a_typed_name_counts_under_the_one_entry_that_has_it(site):
    site.run()
    for affiliations in (
        ["org-1"],
        ["org-1", "Example University"],
        ["example university"],
    ):
        site.view(site.deposit(affiliations=affiliations, funders=["EXAMPLE COUNCIL"]))
    site.run()
    assert rows(site, "affiliations", "unique_views") == [
        ("org-1", "Example University", 3)
    ]
    assert rows(site, "funders", "records") == [("funder-2", "Example Council", 3)]
    assert (
        items(site.day("usage-delta"), "by_affiliations")["org-1"]["view"][
            "unique_count"
        ]
        == 3
    )
    assert figure(site, "records", affiliations="example university") == 3


def test_the_rows_follow_the_vocabulary(site):
    typed = site.deposit(affiliations=["Polar Station"])
    site.view(typed, times=2)
    site.run()
    site.clock.set("2025-03-02")
    with entry("affiliations", "org-polar", "Polar station") as rename:
        site.run()
        assert rows(site, "affiliations", "unique_views") == [
            ("org-polar", "Polar station", 2)
        ]
        assert list(items(site.day("record-snapshot-added"), "top_affiliations")) == [
            "org-polar"
        ]
        assert "No differences" in command(site, "verify")

        # The label changes although no record has the entry any longer.
        site.edit(typed, affiliations=[])
        site.clock.set("2025-03-03")
        rename("Arctic Station")
        site.run()
        assert rows(site, "affiliations", "unique_views") == [
            ("org-polar", "Arctic Station", 2)
        ]


def test_a_name_that_two_entries_have_stays_a_text(site):
    with entry("funders", "twin-1", "Ministry"), entry("funders", "twin-2", "ministry"):
        site.deposit(funders=["Ministry"])
        site.run()
    assert ranking(site, "funders", "records") == [("Ministry", 1)]


def test_referrers_are_tidy_host_names(site):
    record = site.deposit()
    site.run()
    for referrer in (
        "https://www.example.org/a",
        "https://example.org:8443/",
        "https://xn--bcher-kva.example/",
        "http://192.0.2.5:8888/lab",
        "https://www.repository.example/search",
    ):
        with site.settings(SITE_API_URL="https://repository.example/api"):
            site.view(record, referrer=referrer)
    site.run()
    assert rows(site, "referrer", "unique_views") == [
        ("example.org", "example.org", 2),
        ("xn--bcher-kva.example", "b\u00fccher.example", 1),
    ]
    assert len(items(site.day("usage-delta"), "by_referrers")) == 2
    assert views(site.day("usage-delta")) == 5
    for typed, count in (("https://WWW.example.org/x", 2), ("B\u00fccher.example", 1)):
        assert figure(site, "unique_views", referrer=typed) == count


@pytest.mark.parametrize(
    ("text", "host"),
    [
        ("https://WWW.Example.org./a?b", "example.org"),
        ("android-app://com.google.android.gm/", "com.google.android.gm"),
        ("https://www.ck/", "www.ck"),
        ("https://user:secret@a.example/", "a.example"),
        ("http://[2001:db8::1]:8888/", None),
        ("http://3221225989/", None),
        ("http://[broken/", None),
        ("http://=cmd|x/", None),
    ],
)
def test_a_host_name(text, host):
    assert host_of(text) == host


def test_a_files_type_is_its_extension(site):
    files = dict.fromkeys(
        ["a.fastq", "a.ipynb", "a.xml", "a.nc", "a.JPEG", "b.jpg", "README"], 1
    )
    record = site.deposit(files=files)
    site.download(record, "a.fastq")
    site.run()
    others = [(type_, 1) for type_ in ("fastq", "ipynb", "nc", "xml")]
    assert ranking(site, "file_types", "files") == [("jpg", 2), *others]
    assert ranking(site, "file_types", "unique_downloads") == [("fastq", 1)]
    assert figure(site, "files", file_types=".JPEG") == 2


@pytest.mark.parametrize(
    ("name", "type_"),
    [
        ("a.tar.gz", "gz"),
        (".gitignore", None),
        ("v1.2 final draft", None),
        ("a.b/c", None),
    ],
)
def test_an_extension(name, type_):
    assert file_type(name) == type_
