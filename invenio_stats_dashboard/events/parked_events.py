"""Keeps a queued event that can never be stored, without anything that names a person."""

import json
from contextlib import suppress
from typing import Any

from ..opensearch.bulk import action
from ..search_indices import names
from ..search_indices.names import prefixed
from ..utils import Json, digest
from ..utils.dates import now

#: What InvenioRDM's anonymiser would have removed.
_PERSONAL = ("ip_address", "user_agent", "user_id", "session_id", "accessor")
#: An event may be parked for its very size.
_MOST_CHARACTERS = 100_000


def park_action(event_type: str, event: Json, reason: str) -> bytes:
    """Make the write. Its id comes from its content, so a second delivery adds nothing."""
    kept = {name: value for name, value in event.items() if name not in _PERSONAL}
    parked = {
        "event_type": event_type,
        "reason": ascii(reason)[1:-1][:2000],
        "event": json.dumps(kept, default=str)[:_MOST_CHARACTERS],
    }
    body = {"timestamp": now(), **parked}
    return action("index", prefixed(names.PARKED), digest(parked), body)


def impersonal(reason: str, message: Any) -> str:
    """An error may quote what it could not read, such as an address with a port."""
    with suppress(Exception):
        for name in _PERSONAL:
            # A user's short number would match anywhere, and says nothing by itself.
            if len(value := str(message.payload.get(name) or "")) > 6:
                reason = reason.replace(value, f"<{name}>")
    return reason
