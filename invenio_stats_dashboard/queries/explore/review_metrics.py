"""Review metrics: a community's submissions, and how long they waited."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import accumulate
from math import ceil
from statistics import median
from typing import Any

from flask import current_app

from ...catalog.metrics import Figures
from ...communities.reviews import ACCEPTED, DECLINED, Review
from ...communities.scopes import find_community
from ...utils import DAY, Json
from .periods import Grid, Span, stamp


def count_reviews(reviews: Sequence[Review], grid: Grid) -> Figures:
    span = grid.span
    counts: dict[str, Counter[int]] = {
        name: Counter() for name in ("submissions", ACCEPTED, DECLINED, "moves")
    }
    waits = defaultdict(list)

    def count(name: str, moment: datetime, step: int = 1) -> None:
        # What came before the span counts towards what is waiting in its first interval.
        if moment < span.end and (name == "moves" or span.start <= moment):
            counts[name][grid.position(moment.timestamp() * 1000)] += step

    for review in reviews:
        count("submissions", review.submitted)
        count("moves", review.submitted)
        if review.closed:
            count("moves", review.closed, -1)
        if review.closed and _is_decided_in(review, span):
            count(review.status, review.closed)
            position = grid.position(review.closed.timestamp() * 1000)
            waits[position].append((review.closed - review.submitted) / DAY)
    moves = counts.pop("moves")
    waiting = accumulate(moves[position] for position in range(len(grid.starts)))
    by_position: dict[str, Mapping[int, Any]] = {
        **counts,
        "waiting": dict(enumerate(waiting)),
        "review_days": {position: _summed_up(own) for position, own in waits.items()},
    }
    return {
        name: {("", position): figure for position, figure in own.items()}
        for name, own in by_position.items()
    }


def _is_decided_in(review: Review, span: Span) -> bool:
    is_decided = review.status in (ACCEPTED, DECLINED)
    return bool(is_decided and review.closed and span.start <= review.closed < span.end)


def _summed_up(days: list[float]) -> Json:
    """``p90`` is the shortest wait that nine in ten did not exceed."""
    p90 = sorted(days)[ceil(len(days) * 9 / 10) - 1]
    return {"median": round(median(days), 2), "p90": round(p90, 2)}


def about_reviews(reviews: Sequence[Review], span: Span) -> Json:
    """Count the waits that begin at a request's creation, and name the oldest open request."""
    older = sum(own.is_from_creation and _is_decided_in(own, span) for own in reviews)
    still_open = (own for own in reviews if not own.closed)
    oldest = min(still_open, key=lambda own: own.submitted, default=None)
    return {
        "waits_from_creation": older,
        "oldest_open": oldest
        and {
            "url": _url(oldest),
            "since": stamp(oldest.submitted),
            "from_creation": oldest.is_from_creation,
        },
    }


def _url(review: Review) -> str:
    config = current_app.config
    path = config["RDM_REQUESTS_ROUTES"]["community-dashboard-request-details"]
    path = path.replace("<pid_value>", find_community(review.community_id).slug)
    return f"{config['SITE_UI_URL'].rstrip('/')}{path.rpartition('<')[0]}{review.id}"
