"""How the dimensions about a visitor are captured, and how their filters are read."""

import re
from functools import lru_cache
from ipaddress import (
    IPv4Address,
    IPv4Network,
    IPv6Address,
    IPv6Network,
    ip_address,
    ip_network,
)
from urllib.parse import urlsplit

import idna
from babel import Locale
from flask import Flask, current_app

from ..errors import ConfigurationError, InvalidInputError, shown
from ..utils import spelling
from .documents import QueuedEvent

Networks = list[tuple[IPv4Network | IPv6Network, str]]
#: The last part of a name begins with a letter, and that of an IPv4 address does not.
_HOST_NAME = re.compile(r"(?=.{1,253}$)([a-z0-9_][a-z0-9_-]*\.)*[a-z][a-z0-9_-]*")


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


def accessor_of(event: QueuedEvent) -> str | None:
    is_tracked = current_app.config["COMMUNITY_STATS_TRACK_ACCESSORS"]
    return str(event["user_id"]) if is_tracked and event.get("user_id") else None


@lru_cache(maxsize=1)
def parsed_address(text: str) -> IPv4Address | IPv6Address | None:
    """Each hit's address is asked about several times in a row."""
    try:
        address = ip_address(text)
    except ValueError:
        return None
    # A dual-stack server reports an IPv4 visitor as ::ffff:192.0.2.1.
    return getattr(address, "ipv4_mapped", None) or address


def network_of(event: QueuedEvent) -> str | None:
    if not (named := networks()):
        return None
    if not (address := parsed_address(str(event.get("ip_address")))):
        return None
    return next((name for network, name in named if address in network), None)


def networks_named(text: str) -> list[str]:
    return [text, *(name for _, name in networks() if spelling(name) == spelling(text))]


def is_country(value: object) -> bool:
    """Some sites' importers have written a word, such as "imported", for the country."""
    return isinstance(value, str) and len(value) == 2 and value.isalpha()


def countries_named(text: str) -> list[str]:
    if len(text) == 2 and text.isascii() and text.isalpha():
        return [text.upper()]
    for code, label in Locale("en").territories.items():
        if code.isalpha() and spelling(label) == spelling(text):
            return [code]
    raise InvalidInputError(
        f"{shown(text)} is not a two-letter code, such as DE, or a country's English "
        "name. For several countries, repeat the parameter."
    )


@lru_cache(maxsize=4096)
def host_of(text: str) -> str | None:
    """Give the tidy host name of a URL or a host, as ASCII. An address is no name."""
    try:
        host = (urlsplit(text if "//" in text else f"//{text}").hostname or "").rstrip(
            "."
        )
        host = host if host.isascii() else idna.encode(host, uts46=True).decode()
    except ValueError:
        return None
    host = re.sub(r"^(www\.)+(?=.+\.)", "", host)
    return host if _HOST_NAME.fullmatch(host) else None


def as_address_bars_show(host: str) -> str:
    try:
        return idna.decode(host) if "xn--" in host else host
    except ValueError:
        return host


def referrers_named(text: str) -> list[str]:
    return [host] if (host := host_of(text)) else []
