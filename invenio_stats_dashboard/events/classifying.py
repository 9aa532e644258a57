"""What is kept of a visitor's address and user agent, which are then discarded."""

import hashlib

from invenio_stats.utils import get_anonymization_salt

from ..catalog.documents import QueuedEvent
from ..catalog.marks import HOSTING, ROBOT
from ..utils import Json, as_moment
from . import addresses, user_agents


def visitor_fields(
    queued: QueuedEvent, anonymised: Json, is_tool: bool = False
) -> Json:
    """Give the fields to set on an event that InvenioRDM's preprocessors have passed."""
    address, agent = queued.get("ip_address"), queued.get("user_agent")
    # A site's own builder may pass no user agent on. That says nothing about the visitor.
    kind = "browser" if agent is None else user_agents.kind_of(agent)
    kind = "machine" if is_tool else kind
    fields: Json = {}
    # A site may have taken these two of InvenioRDM's fields out of its mapping.
    if "country" in anonymised and (country := addresses.country_of(address)):
        fields["country"] = country
    if "is_machine" in anonymised and kind == "machine":
        fields["is_machine"] = True
    is_anonymous = not queued.get("user_id")
    # InvenioRDM's own id for someone who is not logged in changes every hour.
    who = queued.get("session_id") or (address and f"{address}|{agent}")
    if is_anonymous and who:
        salt = get_anonymization_salt(as_moment(queued["timestamp"]))
        text = f"{salt}|visitor|{who}".encode(errors="replace")
        fields["daily_visitor_id"] = hashlib.sha224(text).hexdigest()
    if kind == "robot":
        fields["left_out"] = ROBOT
    elif (
        kind == "browser"
        and is_anonymous
        and not any(map(anonymised.get, ("is_machine", "network", "left_out")))
        and addresses.is_hosting(address)
    ):
        fields["left_out"] = HOSTING
    return fields
