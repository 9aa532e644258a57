"""Whom a SUSHI request comes from, and which customer's reports it may have."""

from collections.abc import Mapping
from hmac import compare_digest
from typing import Any

from flask import current_app
from invenio_accounts.proxies import current_datastore

from ..catalog.series import GLOBAL
from ..communities.scopes import REFUSALS, anonymous_identity
from ..counter.notices import Code, RefusalError
from ..counter.platform import THE_WORLD, Customer
from ..errors import ConfigurationError, InvalidInputError
from ..subscriptions.subscribers import identity_of
from .counter import CounterService


def api_keys() -> dict[str, str | None]:
    """Give each key's user, or raise ``ConfigurationError``. A list of keys will do too."""
    given = current_app.config["COMMUNITY_STATS_SUSHI_API_KEYS"] or {}
    keys = dict.fromkeys(given) if isinstance(given, list | tuple | set) else given
    if not isinstance(keys, Mapping) or not all(
        isinstance(key, str) and key and isinstance(user, str | None)
        for key, user in keys.items()
    ):
        raise ConfigurationError(
            "COMMUNITY_STATS_SUSHI_API_KEYS must map each key to a user's e-mail "
            "address, or to None."
        )
    return dict(keys)


def harvester(identity: Any, api_key: str | None) -> Any:
    """Give the identity of a key; without a key, the request's own."""
    keys = api_keys()
    is_required = current_app.config["COMMUNITY_STATS_SUSHI_REQUIRE_API_KEY"]
    if not is_required and not (api_key and keys):
        return identity
    if not api_key:
        raise RefusalError(Code.BAD_KEY, "This site requires an api_key.")
    typed = api_key.encode(errors="replace")
    for email in [u for key, u in keys.items() if compare_digest(key.encode(), typed)]:
        if email is None:
            return anonymous_identity()
        user = current_datastore.get_user_by_email(email.lower())
        if user and user.active:
            return identity_of(user)
    raise RefusalError(Code.BAD_KEY, "The api_key is unknown, or no longer valid.")


def customer_for(identity: Any, customer_id: str) -> Customer:
    """An unknown, a deleted and a hidden community all get the same refusal."""
    is_world = customer_id.lower() in (THE_WORLD, GLOBAL)
    if is_world and not current_app.config["COMMUNITY_STATS_SUSHI_WORLD"]:
        raise RefusalError(
            Code.NO_GLOBAL_REPORTS,
            "The customer_id must be a community's UUID or slug.",
        )
    try:
        return CounterService().customer(identity, GLOBAL if is_world else customer_id)
    except (*REFUSALS, InvalidInputError):
        raise RefusalError(
            Code.NOT_FOR_CUSTOMER,
            "There is no such customer, or its statistics are not open to you.",
        ) from None
