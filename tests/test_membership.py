"""Every way in which InvenioRDM changes a record ends in a right membership log."""

from contextlib import nullcontext
from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_db.uow import UnitOfWork
from invenio_rdm_records.proxies import current_rdm_records
from invenio_rdm_records.proxies import current_rdm_records_service as service
from invenio_rdm_records.records.api import RDMRecord
from invenio_rdm_records.requests.user_moderation import tasks as moderation
from invenio_rdm_records.services.pids.tasks import register_or_update_pid

from invenio_stats_dashboard import tasks
from invenio_stats_dashboard.opensearch import bulk

from .support.compare import items, records
from .support.site import LOG, LOG_AGGREGATION

pytestmark = pytest.mark.keep_indices


@pytest.fixture(params=["hooks", "hooks missed"])
def check(request, site):
    """Asserts the whole log: at once with the hooks, after the hourly sync without."""
    missed = request.param == "hooks missed"

    def check(*entries):
        if missed:
            site.aggregations("process", LOG_AGGREGATION, "--eager", "-b")
        assert site.log() == sorted(
            (record.id, scope, kind, f"2025-03-{day:02}")
            for record, scope, kind, day in entries
        )

    with site.without_hooks() if missed else nullcontext():
        yield check


def deletions(site, record):
    return {
        (event["is_deleted"], (event["deleted_date"] or "")[:10])
        for event in site.documents(LOG)
        if event["record_id"] == record.id
    }


def test_only_the_first_publication_of_each_version_is_logged(site, check):
    first = site.draft()
    check()
    site.publish(first, at="2025-03-02")
    check((first, "global", "add", 2))
    site.edit(first, title="Corrected", at="2025-03-03")
    second = site.new_version(first, at="2025-03-04")
    check((first, "global", "add", 2), (second, "global", "add", 4))


def test_a_submission_is_logged_once_on_the_day_of_its_acceptance(site, check):
    community, record = site.community("alpha"), site.draft()
    request = site.submit(record, community)
    check()
    site.decide(request, "accept", at="2025-03-03")
    site.clock.set("2025-03-05")
    check((record, "global", "add", 3), (record, community, "add", 3))


def test_an_inclusion_is_logged_only_when_it_is_accepted(site, check):
    alpha, beta, record = (
        site.community("alpha"),
        site.community("beta"),
        site.deposit(),
    )
    accepted = site.request_inclusion(record, alpha)
    declined = site.request_inclusion(record, beta)
    check((record, "global", "add", 1))
    site.decide(declined, "decline", at="2025-03-02")
    site.decide(accepted, "accept", at="2025-03-03")
    site.clock.set("2025-03-05")
    check((record, "global", "add", 1), (record, alpha, "add", 3))


def test_a_direct_addition_gives_one_event_though_two_hooks_see_it(site, check):
    community, record = site.community("alpha"), site.deposit(owner="curator")
    site.request_inclusion(record, community, at="2025-03-02")
    log = [(record, "global", "add", 1), (record, community, "add", 2)]
    check(*log)

    site.clock.set("2025-03-03")
    communities = current_rdm_records.record_communities_service
    communities.set_default(system_identity, record.id, {"default": community})
    check(*log)


def test_bulk_add_takes_a_slug_and_skips_members(site, check):
    community = site.community("alpha")
    member, other = site.deposit([community]), site.deposit()
    log = [(r, "global", "add", 1) for r in (member, other)]
    check(*log, (member, community, "add", 1))

    site.clock.set("2025-03-02")
    communities = current_rdm_records.record_communities_service
    communities.bulk_add(system_identity, "alpha", [member.id, other.id])
    check(*log, (member, community, "add", 1), (other, community, "add", 2))


def test_joining_and_leaving_take_all_versions_along(site, check):
    community, first = site.community("alpha"), site.deposit()
    second = site.new_version(first)
    log = [(r, "global", "add", 1) for r in (first, second)]
    check(*log)
    site.add(first, community, at="2025-03-02")
    log += [(r, community, "add", 2) for r in (first, second)]
    check(*log)
    third = site.new_version(second, at="2025-03-03")
    log += [(third, scope, "add", 3) for scope in ("global", community)]
    check(*log)
    site.remove(second, community, at="2025-03-04")
    log += [(r, community, "remove", 4) for r in (first, second, third)]
    check(*log)
    site.add(third, community, at="2025-03-05")
    check(*log, *((r, community, "add", 5) for r in (first, second, third)))


def test_a_subcommunity_brings_its_parent_which_stays_after_a_removal(site, check):
    faculty = site.community("faculty")
    group = site.community("group", parent=faculty)
    record = site.deposit([group])
    log = [(record, scope, "add", 1) for scope in ("global", faculty, group)]
    check(*log)

    site.clock.set("2025-03-02")
    current_rdm_records.community_records_service.delete(
        system_identity, group, {"records": [{"id": record.id}]}
    )
    check(*log, (record, group, "remove", 2))


def test_deleting_marks_one_versions_events_and_restoring_clears_them(site, check):
    community = site.community("alpha")
    first = site.deposit([community])
    second = site.new_version(first)
    log = [(r, s, "add", 1) for r in (first, second) for s in ("global", community)]
    check(*log)

    site.delete(first, at="2025-03-02")
    site.clock.set("2025-03-03")
    service.mark_record_for_purge(system_identity, first.id)
    check(*log)
    assert deletions(site, first) == {(True, "2025-03-02")}
    assert deletions(site, second) == {(False, "")}

    site.clock.set("2025-03-04")
    service.unmark_record_for_purge(system_identity, first.id)
    site.restore(first)
    check(*log)
    assert deletions(site, first) == {(False, "")}


def test_the_tasks_that_block_and_restore_a_user_reach_the_log(site, check):
    record = site.deposit()
    site.clock.set("2025-03-02")
    moderation.delete_record.delay(record.id, {"note": "User was blocked"})
    check((record, "global", "add", 1))
    assert deletions(site, record) == {(True, "2025-03-02")}

    site.clock.set("2025-03-03")
    moderation.restore_record.delay(record.id)
    check((record, "global", "add", 1))
    assert deletions(site, record) == {(False, "")}


def test_records_stay_members_of_a_deleted_community(site, check):
    community = site.community("alpha")
    record = site.deposit([community])
    log = [(record, scope, "add", 1) for scope in ("global", community)]
    site.clock.set("2025-03-01 15:00")
    current_communities.service.delete_community(system_identity, community)
    check(*log)
    site.clock.set("2025-03-02")
    current_communities.service.restore_community(system_identity, community)
    check(*log)


def test_a_change_that_is_rolled_back_is_not_logged(site):
    community, record = site.community("alpha"), site.deposit()
    with UnitOfWork() as uow:
        current_rdm_records.record_communities_service.bulk_add(
            system_identity, community, [record.id], uow=uow
        )
        uow.rollback()
    assert site.log() == [(record.id, "global", "add", "2025-03-01")]


def test_an_event_has_the_documented_fields_and_a_yearly_index(site):
    record = site.deposit(publication_date="2019/2020-03", at="2025-03-01 10:00")
    (event,) = site.documents(LOG)
    assert site.indices(f"{LOG}-2*") == [f"{LOG}-2025"]
    assert event["record_id"] == record.id
    assert event["record_published_date"].startswith("2019-01-01")
    for name in ("timestamp", "event_date", "record_created_date", "updated_timestamp"):
        assert event[name].startswith("2025-03-01T10:00:00"), name


def test_changes_with_no_hook_reach_the_series_at_the_next_run(site):
    lifted = site.deposit(files={"a.pdf": 10, "b.csv": 200}, embargo="2025-03-02")
    site.deposit()
    site.run()
    before = site.day("record-snapshot-added")
    assert list(items(before, "all_access_statuses")) == ["embargoed", "metadata-only"]
    assert (before["total_uploaders"], before["total_files"]["data_volume"]) == (1, 210)

    site.clock.set("2025-03-03")
    # InvenioRDM's task that follows fails for a record with no DOI.
    with site.without_hooks(), patch.object(register_or_update_pid, "apply_async"):
        service.lift_embargo(system_identity, lifted.id)
    parent = RDMRecord.pid.resolve(lifted.id).parent
    parent.access.owned_by = {"user": site.users["second-depositor"].id}
    parent.commit()
    db.session.commit()
    site.run()
    after = site.day("record-snapshot-added", day="2025-03-01")
    assert list(items(after, "all_access_statuses")) == ["metadata-only", "open"]
    assert (after["total_uploaders"], records(after)) == (2, 2)


def test_a_file_that_the_system_deletes_leaves_the_series(site):
    record = site.deposit(files={"a.pdf": 10, "b.csv": 200})
    site.run()
    site.clock.set("2025-03-02")
    RDMRecord.pid.resolve(record.id).files.unlock()
    service.files.delete_file(system_identity, record.id, "b.csv")
    site.run()
    snapshot = site.day("record-snapshot-added")
    assert snapshot["total_files"] == {"file_count": 1, "data_volume": 10}


def test_backfill_dates_an_addition_by_its_request_or_else_by_the_record(site):
    alpha, beta = site.community("alpha"), site.community("beta")
    with site.without_hooks():
        record = site.deposit(at="2025-03-02")
        site.decide(site.request_inclusion(record, alpha), "accept", at="2025-03-04")
        site.add(record, beta, at="2025-03-06")
    assert site.log() == []
    site.run(at="2025-03-09")
    assert site.log() == sorted(
        [
            (record.id, "global", "add", "2025-03-02"),
            (record.id, alpha, "add", "2025-03-04"),
            (record.id, beta, "add", "2025-03-02"),
        ]
    )


@pytest.mark.parametrize("refused", ["global", "alpha", "beta"])
def test_a_backfill_of_which_one_write_is_refused_dates_nothing_later(site, refused):
    scopes = {slug: site.community(slug) for slug in ("alpha", "beta")}
    with site.without_hooks():
        record = site.deposit(scopes.values(), at="2025-03-02")
    scopes["global"], send = "global", bulk.send
    event_id = f"{record.id}:{scopes[refused]}:".encode()

    def refusing(actions, *args, **kwargs):
        # OpenSearch allows no capitals in an index's name.
        spoilt = [
            a.replace(LOG.encode(), b"NO", 1) if event_id in a else a for a in actions
        ]
        return send(spoilt, *args, **kwargs)

    with patch.object(bulk, "send", refusing):
        assert site.run(at="2025-03-05", check=False)["steps"][LOG_AGGREGATION]["error"]
    site.run(at="2025-03-09")
    assert site.log() == sorted(
        (record.id, scope, "add", "2025-03-02") for scope in scopes.values()
    )


def test_a_stay_is_logged_though_it_ends_before_the_task_that_should_log_it(site):
    community, record = site.community("alpha"), site.draft()
    request = site.submit(record, community)
    with patch.object(tasks.sync_membership_log, "apply_async") as sent:
        site.decide(request, "accept", at="2025-03-03")
    assert site.log() == []
    site.remove(record, community, at="2025-03-04")
    site.clock.set("2025-03-05")
    ((arguments,), _) = sent.call_args
    tasks.sync_membership_log(*arguments)
    assert site.log() == sorted(
        [
            (record.id, "global", "add", "2025-03-03"),
            (record.id, community, "add", "2025-03-03"),
            (record.id, community, "remove", "2025-03-04"),
        ]
    )
