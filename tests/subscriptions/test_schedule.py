"""Which period is owed, how figures are worded, and when the task is scheduled."""

from datetime import date

import pytest
from flask import Flask
from flask_babel import Babel, force_locale

from invenio_stats_dashboard.registration import register_schedule
from invenio_stats_dashboard.settings import load_defaults
from invenio_stats_dashboard.subscriptions import wording
from invenio_stats_dashboard.subscriptions.schedule import Subscription

day = date.fromisoformat


@pytest.mark.parametrize(
    ("frequency", "done", "today", "first", "last", "is_due"),
    [
        ("monthly", "2024-02-09", "2024-02-29", "2024-02-01", "2024-02-29", False),
        ("monthly", "2024-02-09", "2024-03-01", "2024-02-01", "2024-02-29", True),
        ("monthly", "2024-02-29", "2024-03-01", "2024-03-01", "2024-03-31", False),
        ("monthly", "2024-02-29", "2025-01-20", "2024-12-01", "2024-12-31", True),
        ("quarterly", "2024-10-31", "2024-12-01", "2024-10-01", "2024-12-31", False),
        ("quarterly", "2024-11-30", "2025-02-01", "2024-10-01", "2024-12-31", True),
        ("quarterly", "2024-12-31", "2025-02-01", "2025-01-01", "2025-03-31", False),
    ],
)
def test_the_next_period(frequency, done, today, first, last, is_due):
    subscription = Subscription("1", "global", False, frequency, day(done))
    assert subscription.next_period(day(today)) == (frequency, day(first), day(last))
    assert subscription.is_due(day(today)) == is_due


@pytest.mark.parametrize(
    ("language", "word", "values", "expected"),
    [
        ("en", wording.figure, [1234567], "1,234,567"),
        ("de", wording.figure, [1234567], "1.234.567"),
        ("en", wording.figure, [None], "–"),
        ("en", wording.figure, [999, True], "999 bytes"),
        ("en", wording.figure, [999_500, True], "1 MB"),
        ("de", wording.figure, [1_234_567_890, True], "1,23 GB"),
        ("en", wording.change, [1007, 1000], "+0.7%"),
        ("de", wording.change, [2, 3], "−33 %"),
        ("en", wording.change, [999_999, 1_000_000], "0%"),
        ("en", wording.change, [0, 0], "0%"),
        ("en", wording.change, [5, 0], "–"),
        ("en", wording.change, [5, None], "–"),
    ],
)
def test_figures_are_worded_in_the_readers_language(language, word, values, expected):
    app = Flask(__name__)
    Babel(app)
    with app.app_context(), force_locale(language):
        assert word(*values).replace("\xa0", " ") == expected


@pytest.mark.parametrize("switch", ["SCHEDULED_TASKS", "SUBSCRIPTIONS"])
def test_either_switch_keeps_the_task_off_the_schedule(switch):
    def scheduled(**settings):
        app = Flask(__name__)
        app.config.update(settings)
        load_defaults(app)
        register_schedule(app)
        return "stats-send-summaries" in app.config.get("CELERY_BEAT_SCHEDULE", {})

    assert scheduled()
    assert not scheduled(**{f"COMMUNITY_STATS_{switch}_ENABLED": False})
