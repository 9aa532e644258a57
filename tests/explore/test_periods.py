"""Periods and their comparisons, which need no site."""

from datetime import date

import pycountry
import pytest

from invenio_stats_dashboard.catalog.continents import CONTINENT_OF
from invenio_stats_dashboard.queries.explore import periods

TODAY = date(2024, 3, 10)


def text(span):
    return ",".join(span.described().values())


@pytest.mark.parametrize(
    ("period", "given", "expected"),
    [
        ("day", None, "2024-03-10,2024-03-10"),
        ("7d", None, "2024-03-04,2024-03-10"),
        (None, None, "2024-02-10,2024-03-10"),
        ("month", None, "2024-03-01,2024-03-10"),
        ("month", "2024-02", "2024-02-01,2024-02-29"),
        ("12mo", None, "2023-04-01,2024-03-10"),
        ("year", "2023/6/5", "2023-01-01,2023-06-05"),
        ("day", "2024-03-01T00:30:00+02:00", "2024-02-29,2024-02-29"),
        ("day", "2024-03-01T00:30:00 02:00", "2024-02-29,2024-02-29"),
        ("day", "2024-03-01 23:30 -0200", "2024-03-02,2024-03-02"),
        ("day", "2024-03-01t23:30:00.5z", "2024-03-01,2024-03-01"),
        (None, "2023", "2023-01-01,2023-12-31"),
        ("custom", "2023-09, 2024-08", "2023-09-01,2024-08-31"),
        ("custom", "2024-01-01T00:00:00,2024-01-31T23:59:59", "2024-01-01,2024-01-31"),
        (
            "custom",
            "2024-01-01T08:00,2024-01-01",
            "2024-01-01T08:00:00Z,2024-01-01T23:59:59Z",
        ),
    ],
)
def test_a_period_resolves_to_its_range(period, given, expected):
    assert text(periods.resolve(period, given, TODAY)[1]) == expected


@pytest.mark.parametrize(
    ("given", "comparison", "expected"),
    [
        ("2024-03-01,2024-03-10", "previous_period", "2024-02-20,2024-02-29"),
        ("2024-03", "previous_period", "2024-02-01,2024-02-29"),
        ("2023-09,2024-08", "previous_period", "2022-09-01,2023-08-31"),
        ("2025-02", "year_over_year", "2024-02-01,2024-02-29"),
        ("2024-02", "year_over_year", "2023-02-01,2023-02-28"),
        ("2024-02-01,2024-02-28", "year_over_year", "2023-02-01,2023-02-28"),
        ("2024-02-29", "year_over_year", "2023-02-28,2023-02-28"),
    ],
)
def test_the_period_to_compare_with(given, comparison, expected):
    _, span = periods.resolve("custom", given, TODAY)
    assert text(periods.earlier(span, comparison)) == expected


def test_every_country_has_a_continent():
    assert CONTINENT_OF.keys() == {c.alpha_2 for c in pycountry.countries} | {"XK"}
