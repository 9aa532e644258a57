"""The service that keeps subscriptions, and sends their summaries."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

from flask import current_app
from invenio_db import db
from invenio_i18n import force_locale, gettext
from invenio_records_resources.services.errors import PermissionDeniedError

from ..catalog.series import GLOBAL
from ..communities.scopes import can_read, readable_scope, scope_of
from ..errors import InvalidInputError, shown
from ..opensearch.bulk import ConflictError
from ..opensearch.formats import require_known_format
from ..queries.explore.viewer import Viewer
from ..settings import require_enabled
from ..subscriptions import mailer, store, subscribers, urls, wording
from ..subscriptions.message import compose
from ..subscriptions.schedule import FREQUENCIES, Subscription, subscription_id
from ..subscriptions.summary import is_aggregated, summarise
from ..utils import DAY, Json, today
from .arguments import require_manager
from .explore import ExploreService

OUTCOMES = ("sent", "waiting", "withheld", "removed", "failed", "unconfirmed")


class SubscriptionService:
    """A user has one subscription for a community, the site, or their ``own`` records."""

    def read(
        self, identity: Any, community_id: Any = GLOBAL, own: bool = False
    ) -> Json:
        """Give the ``frequency`` and the ``next`` mail's period, or None for both."""
        scope = readable_scope(identity, community_id)
        stored = store.read(_id(identity, scope, own))
        if stored is None:
            return {"frequency": None, "next": None}
        period = stored.subscription.next_period(today())
        return {
            "frequency": period.frequency,
            "next": {"start": str(period.first), "end": str(period.last)},
        }

    def subscribe(
        self,
        identity: Any,
        frequency: Any,
        community_id: Any = GLOBAL,
        own: bool = False,
    ) -> Json:
        """Subscribe from the running period on, or change the frequency."""
        if not current_app.config["COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED"]:
            raise InvalidInputError(gettext("This site sends no summaries by e-mail."))
        scope = readable_scope(identity, community_id)
        id_, user_id = _id(identity, scope, own), _user_id(identity)
        if not isinstance(frequency, str) or frequency not in FREQUENCIES:
            raise InvalidInputError(
                f"frequency: {shown(frequency)} is not one of {', '.join(FREQUENCIES)}."
            )
        if reason := _why_not_sent(subscribers.find_user(user_id), scope):
            raise InvalidInputError(reason)
        require_known_format()
        new = Subscription(user_id, scope, own, frequency, today() - DAY)
        store.change(id_, lambda old: replace(old or new, frequency=frequency))
        return self.read(identity, scope, own)

    def unsubscribe(
        self, identity: Any, community_id: Any = GLOBAL, own: bool = False
    ) -> None:
        """This needs no permission to read the statistics."""
        store.remove(_id(identity, scope_of(community_id), own))

    def read_by_link(self, token: str) -> Json | None:
        """Give the ``frequency`` and ``name`` of what a link ends; None if it has ended.

        A community that the subscriber may no longer read is not named.
        """
        stored = store.read(_linked_id(token))
        if stored is None:
            return None
        subscription = stored.subscription
        user = subscribers.find_user(subscription.user_id)
        is_named = user and not _why_not_sent(user, subscription.scope)
        return {
            "frequency": subscription.frequency,
            "name": wording.subject_name(subscription) if is_named else None,
        }

    def unsubscribe_by_link(self, token: str) -> None:
        store.remove(_linked_id(token))

    def send_due(self, identity: Any, max_seconds: float = float("inf")) -> Json:
        """Send the summaries that are due, and count them by ``OUTCOMES``."""
        require_manager(identity)
        report = dict.fromkeys(OUTCOMES, 0)
        if not current_app.config["COMMUNITY_STATS_SUBSCRIPTIONS_ENABLED"]:
            return report
        require_known_format()
        deadline = time.monotonic() + max_seconds
        for id_ in (s.id for s in store.read_all() if s.is_due(today())):
            if time.monotonic() > deadline:
                current_app.logger.warning("Some summaries wait for the next run.")
                break
            if outcome := _attempt(id_):
                report[outcome] += 1
        return report


def _user_id(identity: Any) -> str:
    if user_id := Viewer(identity).user_id:
        return user_id
    raise PermissionDeniedError("subscribe")


def _id(identity: Any, scope: str, own: bool) -> str:
    require_enabled()
    if own and scope != GLOBAL:
        raise InvalidInputError("A summary of one's own records covers the whole site.")
    return subscription_id(_user_id(identity), scope, own)


def _linked_id(token: str) -> str:
    if id_ := urls.id_in(token):
        return id_
    raise InvalidInputError(gettext("This link is incomplete, or no longer valid."))


def _why_not_sent(user: Any, scope: str) -> str | None:
    """Say why this user would be sent nothing now."""
    if not subscribers.can_be_mailed(user):
        return gettext("Confirm your account's e-mail address first.")
    if not can_read(subscribers.identity_of(user), scope):
        return gettext(
            "Your access to these statistics lasts only while you are logged in, so "
            "they cannot be sent to you. Ask to be given access in your own name."
        )
    return None


def _attempt(id_: str) -> str | None:
    try:
        return _send_summary(id_)
    except ConflictError:
        # Another worker has sent it, or the subscriber has just changed or ended it.
        return None
    except Exception as error:
        current_app.logger.exception("The summary for subscription %s failed.", id_)
        is_unconfirmed = isinstance(error, mailer.UnconfirmedError)
        return "unconfirmed" if is_unconfirmed else "failed"
    finally:
        # The next subscriber's permissions are read afresh.
        db.session.rollback()


def _send_summary(id_: str) -> str | None:
    stored, day = store.read(id_), today()
    if stored is None or not stored.subscription.is_due(day):
        return None
    subscription, period = stored.subscription, stored.subscription.next_period(day)
    user = subscribers.find_user(subscription.user_id)
    if user is None:
        store.remove(id_)
        return "removed"
    if not is_aggregated(subscription.scope, period):
        return "waiting"
    if _why_not_sent(user, subscription.scope):
        mailer.mark_done(stored, period)
        return "withheld"
    ask = partial(ExploreService().ask, subscribers.identity_of(user))
    with force_locale(subscribers.locale_of(user)):
        message = compose(summarise(ask, subscription, period), user.email)
    mailer.deliver(message, stored, period)
    return "sent"
