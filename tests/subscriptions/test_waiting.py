"""A summary waits until its period is counted to the end."""

from unittest.mock import patch

import pytest

from ..counter.test_gaps import indexer_locked_out
from .post_office import post_office
from .using import send, subscribe, tables, text

pytestmark = pytest.mark.keep_indices


def test_the_mail_waits_for_a_run_that_has_the_periods_last_events(site):
    record = site.deposit()
    subscribe(site, "outsider")
    limits = {"visitor": {"hits": 3, "share": 0.5}, "record": {"hits": 99, "share": 1}}
    with (
        post_office(site.app) as office,
        site.settings(COMMUNITY_STATS_SUSPICIOUS=limits),
    ):
        assert send(site, "2025-04-01 00:10") == {"waiting": 1}
        site.view(record, at="2025-03-31 22:00")
        site.run(at="2025-03-31 23:40")
        for minute in (50, 52, 54):
            site.view(record, visitor="keen", at=f"2025-03-31 23:{minute}")
        assert send(site, "2025-04-01 00:10") == {"waiting": 1}

        indexing = "invenio_stats_dashboard.runs.steps.index_queued_events"
        with patch(indexing, side_effect=OSError("The broker is away.")):
            site.run(check=False, at="2025-04-01 00:40")
        assert send(site, "2025-04-01 01:10") == {"waiting": 1}

        with indexer_locked_out(site):
            site.run(at="2025-04-01 01:20")
        assert send(site, "2025-04-01 01:30") == {"waiting": 1}

        site.run(at="2025-04-01 01:40")
        assert send(site, "2025-04-01 02:10") == {"sent": 1}
    (mail,) = office.mails
    assert tables(mail)[0][1][:2] == ["Views", "2"]
    assert "Unusual activity on Mar 31, 2025:" in text(mail)
