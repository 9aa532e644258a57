"""The links that open one community's dashboard to someone without an account.

Only a token's hash is stored. It is looked up for every request, and never cached.
"""

import hashlib
import secrets
from datetime import date

from flask import current_app

from ..opensearch import state
from ..opensearch.bulk import write
from ..opensearch.install import ensure_templates
from ..utils import Json, now, today

#: The parameter that holds a token.
TOKEN = "token"
_SHOWN = ("id", "label", "created", "expires")


def are_offered() -> bool:
    return bool(current_app.config["STATS_DASHBOARD_SHARING"]["guest_links"])


def _kind(scope: str) -> str:
    return f"guest-link:{scope}"


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _has_expired(link: Json) -> bool:
    return bool(link["expires"]) and link["expires"] < today().isoformat()


def of_scope(scope: str) -> list[Json]:
    """Describe a community's links, newest first, without their tokens."""
    found = sorted(
        state.read_kind(_kind(scope)).values(), key=lambda own: own["created"]
    )
    return [
        {key: own[key] for key in _SHOWN} | {"has_expired": _has_expired(own)}
        for own in reversed(found)
    ]


def make(scope: str, label: str, expires: date | None, author: str) -> str:
    """Give the new link's token, which cannot be had again. ``expires`` is its last day."""
    ensure_templates()
    token = secrets.token_urlsafe(32)
    link = {"id": _hash(token), "label": label, "created": now(), "expires": expires}
    about = {"kind": _kind(scope), "scope": scope, "by": author}
    state.save(f"guest-link:{link['id']}", about | link)
    return token


def revoke(scope: str, id_: str) -> None:
    if state.read_one(key := f"guest-link:{id_[:64]}").get("scope") == scope:
        write([state.delete_action(key)])


def scope_opened_by(token: str) -> str | None:
    link = state.read_one(f"guest-link:{_hash(token)}") if are_offered() else None
    return link["scope"] if link and not _has_expired(link) else None
