"""Settings for telling readers from robots."""

from typing import Any

COMMUNITY_STATS_USER_AGENTS: dict[str, list[str]] = {
    "robots": [],
    "machines": [],
    "browsers": [],
}
"""Texts that decide what a user agent is, such as ``{"machines": ["LabSync"]}``. A user
agent that contains one of them, in upper or lower case, is of that kind, whatever the
built-in lists say. If it contains several, the longest decides. The hits of robots are left
out, and those of machines and browsers are counted. This cannot bring back a hit that
InvenioRDM itself discards. A change applies only to events that are stored afterwards."""

COMMUNITY_STATS_COUNTRY_DATABASE: str | None = None
"""The path of a country or city database in MaxMind's format (``.mmdb``), such as GeoLite2
Country, DB-IP Country Lite or IPinfo Lite. Without one, and for an address that it does not
know, the country comes from InvenioRDM's own database, which dates from 2018. The file must
be on every server that runs a Celery worker. To update it, move a new file into its place;
no restart is needed. A change applies only to events that are stored afterwards."""

COMMUNITY_STATS_HOSTING: dict[str, Any] = {
    "enabled": True,
    "database": None,
    "add": [],
    "exempt": [],
}
"""Which networks belong to data centres. While ``enabled`` is true, a hit from one is left
out if it comes from a browser that is not logged in and is on no named network.
``database`` is the path of an ``.mmdb`` file that gives each address's autonomous system,
such as GeoLite2 ASN, DB-IP ASN Lite or IPinfo Lite, or that marks hosting providers, as
GeoIP2 Anonymous IP does. The package knows the autonomous systems of the large providers.
``add`` lists more networks, and ``exempt`` lists networks that never count as data centres.
Both take autonomous system numbers and address ranges, such as ``[64500, "192.0.2.0/24"]``.
Ranges work without a database. A change to ``database``, ``add`` or ``exempt`` applies only
to events that are stored afterwards."""

COMMUNITY_STATS_EXCESS = {"enabled": True, "hour": 300, "day": 800}
"""When a visitor takes more than a person could read. All of a day's hits are left out for a
browser that is not logged in, is on no named network, and took more than ``hour`` different
records in a clock hour or more than ``day`` in that day. After a change, runs count the
past again."""
