"""What a site has taken down, its statistics do not publish; and they need no run for that."""

import pytest
from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.api import RDMRecord
from invenio_rdm_records.requests.user_moderation.actions import on_block
from invenio_records_resources.services.uow import UnitOfWork

from ..explore.asking import ask, figure, get, ranking, refresh_records
from ..migration.old_site import command
from ..support.compare import items, views
from ..support.deposits import Record

pytestmark = pytest.mark.keep_indices

SPAM = {
    "subjects": ["Cheap pills"],
    "publisher": "Pill Press",
    "rights": ["Pill terms"],
}
ORCID = "0000-0002-1825-0097"


def everything(site, user=None):
    """All that the routes say about the whole site, as one text."""
    texts = [site.post("global-stats", user).text]
    texts += [site.post("global-stats", user, granularity="month").text]
    for by in ("subjects", "publishers", "rights", "creator", "file", "file_types"):
        asked = {
            "by": by,
            "period": "all",
            "metrics": "unique_views,unique_downloads,uploads",
        }
        texts += [
            get(site, "breakdown", user, format=f, **asked).text
            for f in ("json", "csv")
        ]
        texts += [get(site, "timeseries", user, **asked).text]
    return " ".join(texts).lower()


def test_a_blocked_spammers_words_are_in_no_answer_and_the_total_stays(site):
    spam = site.deposit(
        owner="outsider", files={"pills.pdf": 3, "buy.pills": 1}, **SPAM
    )
    site.view(spam, times=5)
    site.download(spam)
    site.view(site.deposit(subjects=["ice"]))
    site.run()
    assert "cheap pills" in everything(site) and "pills.pdf" in everything(site)

    refresh_records(site)
    with UnitOfWork() as uow:
        on_block(site.users["outsider"].id, uow=uow)
        uow.commit()
    assert "pill" not in everything(site) + everything(site, "administrator")
    assert figure(site, "unique_views") == views(site.day("usage-snapshot")) == 6
    assert figure(site, "unique_views", subjects="Cheap pills") == 0
    assert ask(site, "breakdown", by="subjects")["meta"]["total"] == 1

    site.restore(spam)
    assert ranking(site, "subjects", "unique_views") == [("Cheap pills", 5), ("ice", 1)]


def test_a_text_that_is_edited_out_goes_unless_another_record_has_it(site):
    record = site.deposit(subjects=["Secret", "Shared", "subject-1"])
    other = site.deposit(subjects=["Shared"])
    site.view(record, times=2)
    site.run()
    assert "secret" in everything(site)

    # No worker takes a task just now.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("celery.app.task.Task.apply_async", lambda *_, **__: None)
        site.edit(record, subjects=[])
    assert "secret" not in everything(site)
    # A vocabulary's entry is nobody's text.
    assert ranking(site, "subjects", "unique_views") == [
        ("Shared", 2),
        ("subject-1", 2),
    ]
    site.restrict(other)
    assert ranking(site, "subjects", "unique_views") == [("subject-1", 2)]


def test_others_move_up_in_the_list_of_a_period(site):
    with site.settings(COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT=2):
        spam = site.deposit(subjects=["a pill", "b pill", "c pill"])
        site.view(spam, times=3)
        site.view(site.deposit(subjects=["ice", "rock", "snow"]))
        site.run()
        site.delete(spam)
        assert list(items(site.day("usage-delta"), "by_subjects")) == ["ice", "rock"]
    assert ranking(site, "subjects", "unique_views", pageSize=2) == [
        ("ice", 1),
        ("rock", 1),
    ]


def test_a_file_of_a_discarded_edit_is_neither_counted_nor_named(site):
    record = site.deposit(files={"a.pdf": 9})
    site.run()
    draft = records.edit(system_identity, record.id)._record
    draft.files.unlock()
    draft.commit()
    db.session.commit()
    site._upload(Record(record.id, record.parent, "", {"referee-names.txt": 4}, {}))
    path = f"/api/records/{record.id}/draft/files/referee-names.txt/content"
    token = {"Authorization": f"Bearer {site.users['depositor'].token}"}
    site.fetch(path, headers=token)
    site.download(record, "a.pdf", draft=True)
    records.delete_draft(system_identity, record.id)
    site.download(record)
    site.run()

    assert figure(site, "unique_downloads") == 1
    assert ranking(site, "reason", "left_out_downloads") == [("draft", 2)]
    assert "referee" not in everything(site, "administrator")
    assert ranking(site, "file", "left_out_downloads") == [(f"{record.id}/a.pdf", 1)]
    assert figure(site, "left_out_downloads", file="referee-names.txt") == 0
    assert "No differences" in command(site, "verify")


def test_a_draft_that_was_never_published_is_in_no_list(site):
    site.run()
    draft = site.draft(files={"plan.pdf": 9}, subjects=["subject-2", "Plan"])
    site.download(draft, draft=True)
    site.run()
    assert figure(site, "left_out_downloads") == 1
    for by in ("pid", "parent", "file", "subjects", "creator", "file_types"):
        assert ranking(site, by, "left_out_downloads") == []


def by(site, record, *people):
    """Publish a record again, by people who are given as a family name and an ORCID or None."""
    data = record.data
    data["metadata"]["creators"] = [
        {
            "person_or_org": {
                "type": "personal",
                "family_name": name,
                "given_name": "Sam",
                "identifiers": [{"scheme": "orcid", "identifier": id_}] if id_ else [],
            }
        }
        for name, id_ in people
    ]
    with site.app.app_context():
        pids = records.edit(system_identity, record.id).data["pids"]
        records.update_draft(system_identity, record.id, data | {"pids": pids})
    return site.publish(record)


def test_a_corrected_name_has_all_the_usage_and_the_former_one_is_gone(site):
    record = by(site, site.deposit(), ("Former", None))
    site.view(record, times=3)
    site.run()
    assert ranking(site, "creator", "unique_views") == [("Former, Sam", 3)]
    by(site, record, ("Present", None))
    assert ranking(site, "creator", "unique_views") == [("Present, Sam", 3)]
    assert figure(site, "unique_views", creator="sam present") == 3
    assert figure(site, "unique_views", creator="Former, Sam") == 0
    assert "former" not in everything(site)


def test_an_orcid_has_the_name_that_most_public_records_give_it(site):
    names = ("Usual", "Usual", "Rare")
    first, second, _ = (by(site, site.deposit(), (name, ORCID)) for name in names)
    site.view(first)
    site.run()

    def label():
        (row,) = ask(site, "breakdown", by="creator", metrics="records")["results"]
        return row["id"], row["label"]

    assert label() == (ORCID, "Usual, Sam")
    assert figure(site, "unique_views", creator="Rare, Sam") == 1
    site.restrict(first)
    site.delete(second)
    assert label() == (ORCID, "Rare, Sam")
    assert figure(site, "records", creator="Usual, Sam") == 0


def test_usage_goes_with_a_record_to_its_new_owner(site):
    record = site.deposit()
    site.view(record, times=4)
    site.run()
    old, new = (str(site.users[name].id) for name in ("depositor", "outsider"))
    site.clock.set("2025-03-02")
    parent = RDMRecord.pid.resolve(record.id).parent
    parent.access.owner = {"user": new}
    parent.commit()
    db.session.commit()
    site.run()

    for owner, expected in ((new, [1, 4]), (old, [0, 0])):
        asked = {"owner": owner, "metrics": "records,unique_views"}
        found = ask(site, "aggregate", "administrator", **asked)["results"]
        assert list(found.values()) == expected
    assert ranking(site, "owner", "unique_views", "administrator") == [(new, 4)]
    split = ask(site, "timeseries", "administrator", by="owner", metrics="unique_views")
    assert [row["unique_views"] for row in split["results"]] == [4, 0]


def test_no_search_gives_the_figures_of_a_community_that_hides_them(site):
    hidden, shown = site.community("hidden"), site.community("shown")
    site.view(site.deposit([hidden]), times=3)
    site.view(site.deposit([shown]))
    site.run()
    for record in RDMRecord.get_records([r.id for r in RDMRecord.model_cls.query]):
        records.indexer.index(record)
    refresh_records(site)

    def status(q, user=None):
        return get(site, "aggregate", user, q=q).status_code

    loosely = "parent.communities.entries.slug:hid*"
    assert status(loosely) == 200
    site.call("configure_community", "hidden", "members", None)
    for q in (
        f"parent.communities.ids:{hidden}",
        f'NOT parent.communities.default: "{hidden}"',
        f"parent.communities.ids:({shown} OR {hidden})",
        f"parent.communities.ids:{hidden[:8]}*",
        "parent.communities.entries.slug:hidden",
        "parent.communities.entries.metadata.title:Hidden",
        r"parent.communities.entries.sl\*:hidden",
        r"\u0070arent.communities.entries.slug:hidden",
        loosely,
    ):
        assert (status(q), status(q, "curator")) == (403, 200), q
    for q in (r"parent.\*:hidden", r"\*.slu\*:*hidden", r"parent.com\*slu\*:*hidden"):
        assert status(q) == 403, q
    assert status("*:*") == 200
    assert site.post("community-explore-aggregate", q=loosely).status_code in (401, 403)
    assert figure(site, "unique_views", q=f"parent.communities.ids:{shown}") == 1
    assert figure(site, "unique_views", q="metadata.title:test") == 4
