"""Nothing restricted shows by any filter, grouping, label, count, file or cached answer."""

import pytest
from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_rdm_records.proxies import current_rdm_records_service as records

from .asking import ask, figure, get, give_doi, ranking, refresh_records, sheet_rows

pytestmark = pytest.mark.keep_indices

ORCID = "0000-0002-1825-0097"
METRICS = "total_views,total_downloads,records"


def everything(site, user, groupings, **params):
    """The text of every route's answer, in every format."""
    texts = []
    params = {"period": "7d", "metrics": METRICS, **params}
    for by in groupings:
        for kind in ("breakdown", "timeseries"):
            texts.append(
                site.post(f"community-explore-{kind}", user, by=by, **params).text
            )
            for format_ in ("", "json", "csv", "xml", "xlsx"):
                response = get(site, kind, user, by=by, format=format_, **params)
                assert response.status_code == 200, response.text
                data = response.data
                texts.append(
                    str(sheet_rows(data)) if format_ == "xlsx" else data.decode()
                )
    return "\n".join(texts)


def test_a_record_that_is_made_restricted_is_named_nowhere(site):
    public = site.deposit(files={"open.pdf": 1})
    secret = site.deposit(
        title="Sealed findings",
        files={"sealed.pdf": 5},
        subjects=["Xenon"],
        orcid=ORCID,
    )
    site.view(secret, times=3)
    site.download(secret)
    site.view(public)
    site.download(public)
    site.run()
    lists = ("pid", "parent", "file", "creator")
    names = (secret.id, secret.parent, "Sealed findings", "sealed.pdf", ORCID)
    before = everything(site, None, lists)
    assert all(name in before for name in names)
    filters = [
        {"pid": secret.id},
        {"parent": secret.parent},
        {"file": "sealed.pdf"},
        {"creator": ORCID},
        {"q": "sealed"},
    ]
    assert [figure(site, "total_downloads", **own) for own in filters] == [1] * 5

    # Without the hooks, neither log knows: only the database does.
    with site.without_hooks():
        site.restrict(secret)
    give_doi(site, secret, "10.1234/sealed")
    filters.append({"pid": "10.1234/sealed"})
    for _ in ("before the next run", "after it"):
        for user in ("administrator", "depositor"):
            refresh_records(site)
            assert ranking(site, "pid", "total_views", user)[0] == (secret.id, 3)
            assert figure(site, "total_views", user, pid="10.1234/sealed") == 3
        for user in (None, "outsider"):
            text = everything(site, user, lists)
            assert public.id in text and not any(name in text for name in names)
            assert ask(site, "breakdown", user)["meta"]["total"] == 1
            assert {
                figure(site, "total_downloads", user, **own) for own in filters
            } == {0}
        assert figure(site, "total_views") == 4
        site.run()

    assert "Xenon" not in everything(site, "administrator", ["subjects"])
    assert figure(site, "total_views", subjects="Xenon") == 0
    assert figure(site, "records", subjects="xenon") == 0
    assert ranking(site, "access_statuses", "total_views")[0] == ("restricted", 3)
    hidden, unknown = (
        get(site, "aggregate", pid=id_).text for id_ in (secret.id, "aaaaa-00000")
    )
    assert hidden.replace(secret.id, "aaaaa-00000") == unknown


def test_a_work_shows_only_its_visible_versions_and_files(site):
    first = site.deposit(title="First", files={"held.pdf": 5}, embargo="2030-01-01")
    second = site.new_version(first, title="Second", embargo=None, restricted=True)
    gone = site.deposit(title="Withdrawn")
    site.view(first)
    site.download(first)
    site.view(second, times=2)
    site.view(gone)
    site.delete(gone)
    site.run()
    refresh_records(site)

    (work,) = ask(site, "breakdown", by="parent")["results"]
    assert (work["label"], work["total_views"], work["total_downloads"]) == (
        "First",
        1,
        1,
    )
    assert figure(site, "total_views", pid=first.parent) == 1
    assert figure(site, "total_views", "depositor", pid=first.parent) == 3
    assert figure(site, "total_views") == 4
    assert "held.pdf" not in everything(site, "outsider", ["file"], pid=first.id)
    assert figure(site, "total_downloads", file="held.pdf") == 0
    assert ranking(site, "file", "total_downloads", "depositor") == [
        (f"{first.id}/held.pdf", 1)
    ]


def test_a_withdrawn_grant_ends_before_the_index_knows(site):
    secret = site.deposit(restricted=True)
    site.view(secret)
    site.run()
    subject = {"type": "user", "id": str(site.users["outsider"].id)}
    grants = {"grants": [{"subject": subject, "permission": "view"}]}
    records.access.bulk_create_grants(system_identity, secret.id, grants)
    records.indexer.index(records.record_cls.pid.resolve(secret.id))
    refresh_records(site)
    assert ranking(site, "pid", "total_views", "outsider") == [(secret.id, 1)]

    parent = records.record_cls.pid.resolve(secret.id).parent
    parent.access.grants.clear()
    parent.commit()
    db.session.commit()
    assert ranking(site, "pid", "total_views", "outsider") == []
    assert figure(site, "total_views", "outsider", q="*") == 0


def test_a_restricted_community_gives_outsiders_nothing(site):
    hidden, open_ = site.community("hidden", restricted=True), site.community("open")
    site.view(site.deposit([hidden, open_], restricted=True))
    site.run()
    assert dict(ranking(site, "community", "total_views", "curator")) == {
        hidden: 1,
        open_: 1,
    }

    for user in (None, "outsider"):
        text = everything(site, user, ["community"])
        assert open_ in text and hidden not in text and "Hidden" not in text
        assert ask(site, "breakdown", user, by="community")["meta"]["total"] == 1
        for name in (hidden, "hidden", "unknown"):
            status = site.api("GET", f"/communities/{name}", user).status_code
            assert status in (403, 404)
            for kind in ("aggregate", "timeseries", "breakdown"):
                for key in ("community_id", "repo_id", "community"):
                    asked = {key: name}
                    assert (
                        get(site, kind, user, format="csv", **asked).status_code
                        == status
                    )
                    posted = site.post(f"community-explore-{kind}", user, **asked)
                    assert posted.status_code == status


def test_a_restricted_work_that_the_log_lacks_is_in_no_list(site):
    secret = site.deposit(restricted=True)
    site.view(secret)
    site.run()
    everything_logged = {"query": {"match_all": {}}}
    log = f"{site.prefix}stats-community-events"
    site.search.delete_by_query(log, everything_logged, refresh=True)
    assert (
        ranking(site, "parent", "total_views")
        == ranking(site, "pid", "total_views")
        == []
    )
