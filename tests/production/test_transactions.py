"""No database transaction is open while a long job waits for OpenSearch."""

import threading
from unittest.mock import patch

import pytest
from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_files_rest.models import Location
from opensearchpy import Transport
from sqlalchemy import event

from invenio_stats_dashboard import current_community_stats_service as service

from ..migration.old_site import command, old_record, old_views
from ..support.compare import views


@pytest.fixture
def record(site):
    alpha = site.community("alpha", at="2025-02-01")
    record = old_record(site, [alpha], "2025-02-01", subjects=["subject-1"])
    old_views(site, record, "2025-01-05", "2025-02-05")
    site.view(record, agent="curl/8.5.0")
    db.session.rollback()
    return record


def test_runs_and_commands_end_each_transaction_before_a_request(site, record):
    perform, held = Transport.perform_request, []

    def watching(self, method, url, *args, **kwargs):
        is_ours = threading.current_thread() is threading.main_thread()
        if is_ours and db.session().in_transaction():
            held.append(f"{method} {url}")
        return perform(self, method, url, *args, **kwargs)

    with patch.object(Transport, "perform_request", watching):
        site.index_events()
        site.run()
        site.call("verify")
        site.call("generate_record_community_events", ["alpha"])
        for line in (
            "aggregate --eager --ignore-bookmark --community-id alpha",
            "counter report --report ir --begin-date 2025-02 --end-date 2025-02",
            "usage-events restore",
            "usage-events migrate",
            "explore breakdown --by pid --period all",
        ):
            command(site, *line.split())
    assert held == []


def test_a_run_outlasts_the_databases_idle_time_out(site, record, gateway):
    def impatient(connection):
        connection.exec_driver_sql(
            "SET LOCAL idle_in_transaction_session_timeout = 2000"
        )

    slow = iter([3] * 3)

    def stall(method, path, body):
        is_after_a_query = b"community-events-2025" in body or b"-v2.0.0" in body
        gateway.delay = next(slow, 0) if is_after_a_query and "_bulk" in path else 0

    gateway.before = stall
    event.listen(db.engine, "begin", impatient)
    try:
        site.run()
    finally:
        event.remove(db.engine, "begin", impatient)
    assert next(slow, None) is None
    assert views(site.day("usage-snapshot")) == 10


def test_a_callers_unsaved_changes_are_left_alone(site, record):
    db.session.add(Location(name="unsaved", uri="/nowhere"))
    db.session.flush()
    service.generate_record_community_events(system_identity)
    assert Location.get_by_name("unsaved")
    db.session.rollback()
