"""What an event may keep about its visitor: a network's name and, if asked, a user id."""

from collections.abc import Mapping
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from typing import Any

from flask import Flask, current_app

from ..errors import ConfigurationError
from ..utils import Json

Networks = list[tuple[IPv4Network | IPv6Network, str]]


def networks(app: Flask | None = None) -> Networks:
    """List the named ranges, narrowest first, or raise ``ConfigurationError``."""
    named = (app or current_app).config["COMMUNITY_STATS_NETWORKS"]
    try:
        return _parsed(
            tuple(
                (str(name), text)
                for name, ranges in named.items()
                for text in ([ranges] if isinstance(ranges, str) else ranges)
            )
        )
    except (AttributeError, TypeError, ValueError) as error:
        raise ConfigurationError(
            "COMMUNITY_STATS_NETWORKS must map names to lists of address ranges, such "
            f'as {{"Campus": ["192.0.2.0/24"]}}: {error}.'
        ) from None


@lru_cache(maxsize=4)
def _parsed(ranges: tuple[tuple[str, str], ...]) -> Networks:
    found = [(ip_network(text.strip(), strict=False), name) for name, text in ranges]
    return sorted(found, key=lambda entry: -entry[0].prefixlen)


def with_visitor_fields(payload: Mapping[str, Any]) -> Json:
    """Copy a queued event and add the two fields, before InvenioRDM anonymises it."""
    event = dict(payload)
    if current_app.config["COMMUNITY_STATS_TRACK_ACCESSORS"] and event.get("user_id"):
        event["accessor"] = str(event["user_id"])
    try:
        if name := _network_of(event.get("ip_address"), networks()):
            event["network"] = name
    except ConfigurationError:
        current_app.logger.exception("A usage event's network could not be named.")
    return event


def _network_of(text: Any, named: Networks) -> str | None:
    if not named:
        return None
    try:
        address = ip_address(str(text))
    except ValueError:
        return None
    # A dual-stack server reports an IPv4 visitor as ::ffff:192.0.2.1.
    address = getattr(address, "ipv4_mapped", None) or address
    return next((name for network, name in named if address in network), None)
