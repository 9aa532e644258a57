"""Judges a hit's address and user agent as the site's own are judged, and then drops them."""

import hashlib
import hmac
from collections.abc import Sequence
from functools import lru_cache

import counter_robots
from flask import current_app
from invenio_stats.utils import get_geoip

from ..catalog.marks import HOSTING, ROBOT
from ..catalog.metrics import METADATA
from ..catalog.visitors import host_of, network_of, networks
from ..events import addresses, tool_hits, user_agents
from ..events.fields import EventFields
from ..utils import spelling
from .countries import country_code
from .rows import Client, Outcome, Row

BROWSER, LOGIN, MACHINE = "browser", "login", "machine"
#: The referrer of a hit that came from the old site's own pages, or from a bare address.
NO_OTHER_SITE = "internal"
_MEMORY = 100_000


class Anonymiser:
    """A visitor's hash holds for one source and day, and is keyed by the site's secret.

    So it is the same when a file is imported again, and nothing in OpenSearch undoes it.
    """

    def __init__(self, source: str, old_hosts: Sequence[str]) -> None:
        secret = current_app.config["SECRET_KEY"]
        secret = secret if isinstance(secret, bytes) else str(secret).encode()
        self._key = hmac.digest(secret, f"import|{spelling(source)}".encode(), "sha256")
        self._old_hosts = set(map(host_of, old_hosts))
        self._fields = EventFields()
        self._knows_places = bool(networks()) or addresses.tells_hosting()
        self._kind = lru_cache(_MEMORY)(self._kind_of)
        self._place = lru_cache(_MEMORY)(self._place_of)
        self._country = lru_cache(_MEMORY)(self._country_of)
        self._hash = lru_cache(1000)(self._hash_of)
        self.secret_check = self._hash("")
        self._referrer = lru_cache(_MEMORY)(self._referrer_of)

    def _hash_of(self, text: str) -> str:
        hashed = hashlib.blake2b(text.encode(), key=self._key, digest_size=12)
        # The letter keeps a spreadsheet from taking it for a number.
        return f"v{hashed.hexdigest()}"

    def apply(self, row: Row) -> None:
        row.country = row.country and country_code(row.country)
        row.referrer = row.referrer and self._referrer(row.referrer)
        if not (client := row.client):
            return
        row.client = None
        row.visitor = self._hash(
            f"{(row.second or 0) // 86400}|{self._who(row, client)}"
        )
        kind = self._kind(client.agent, row.kind == METADATA)
        if client.is_robot or kind == ROBOT:
            row.outcome = Outcome.ROBOT
            row.reason = (
                "It is a crawler's, or that of a tool which InvenioRDM does not count."
            )
            return
        if client.address:
            row.country = row.country or self._country(client.address)
        if client.address and self._knows_places:
            row.network, is_hosting = self._place(client.address)
            if kind == BROWSER and is_hosting and not (client.login or row.network):
                kind = HOSTING
        row.visitor_kind = LOGIN if kind == BROWSER and client.login else kind

    @staticmethod
    def _who(row: Row, client: Client) -> str:
        if client.login:
            return f"login|{client.login}"
        if client.address in (None, "", "-", "0.0.0.0", "::"):
            # Hits without an address are not one visitor's.
            return f"hit|{row.hit_id or (row.line, row.second)}"
        return f"{client.address}|{client.agent}"

    @staticmethod
    def _kind_of(agent: str | None, counts_tools: bool) -> str:
        if agent is None:
            return BROWSER
        agent = agent[:1000]
        if counts_tools and tool_hits.is_tool(agent):
            return MACHINE
        if (
            counter_robots.is_robot(agent)
            or (kind := user_agents.kind_of(agent)) == ROBOT
        ):
            return ROBOT
        return MACHINE if counter_robots.is_machine(agent) else kind

    @staticmethod
    def _place_of(address: str) -> tuple[str, bool]:
        return network_of({"ip_address": address}) or "", addresses.is_hosting(address)

    @staticmethod
    def _country_of(address: str) -> str:
        try:
            return addresses.country_of(address) or get_geoip(address) or ""
        except ValueError:
            return ""  # A server may log its visitors' host names.

    def _referrer_of(self, text: str) -> str:
        """Keep only the host's name."""
        host = self._fields.referrer_host(text if "//" in text else f"//{text}")
        return (
            host
            if host and "." in host and host not in self._old_hosts
            else NO_OTHER_SITE
        )
