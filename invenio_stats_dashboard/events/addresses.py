"""An address's country, and whether it is a data centre's, from the site's ``.mmdb`` files.

A file that is missing or broken knows no address, and ``warnings`` says so.
"""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_network
from itertools import islice
from typing import Any, NamedTuple

import maxminddb
from flask import Flask, current_app

from ..catalog.visitors import parsed_address
from ..errors import ConfigurationError
from ..utils import now

Address = IPv4Address | IPv6Address

#: The autonomous systems of providers that rent out servers. Networks that also carry many
#: readers are absent: Akamai's, Cloudflare's and Fastly's relays, Zscaler, and Google's own.
DATA_CENTRES = {
    "Alibaba Cloud": (37963, 45102),
    "Amazon Web Services": (8987, 14618, 16509),
    "BytePlus and Volcano Engine": (137718, 150436),
    "Contabo": (40021, 51167, 141995),
    "DigitalOcean": (14061,),
    "Google Cloud": (396982,),
    "Hetzner": (24940, 212317, 213230),
    "Huawei Cloud": (55990, 136907),
    "Linode": (63949,),
    "Microsoft Azure": (8075,),
    "netcup": (197540,),
    "Oracle Cloud": (31898,),
    "OVH": (16276,),
    "Scaleway": (12876,),
    "Tencent Cloud": (45090, 132203),
    "Vultr": (20473,),
}
_SYSTEMS = frozenset(number for each in DATA_CENTRES.values() for number in each)

_COUNTRY = "COMMUNITY_STATS_COUNTRY_DATABASE"
_HOSTING = "COMMUNITY_STATS_HOSTING"
_OLD_AFTER_DAYS = 180
#: So many of a file's first records are read to tell what kind of file it is.
_SAMPLE = 1000


class _Networks(NamedTuple):
    systems: frozenset[int]
    ranges: tuple[IPv4Network | IPv6Network, ...]

    def hold(self, address: Address, system: int | None) -> bool:
        return system in self.systems or any(address in each for each in self.ranges)


def country_of(address: str | None) -> str | None:
    """Give the two-letter code, or ``None`` if the site has no file that knows it."""
    path = current_app.config[_COUNTRY]
    parsed = path and parsed_address(str(address).strip())
    return _country(_record(path, parsed)) if parsed else None


def is_hosting(address: str | None) -> bool:
    """The switch ``enabled`` plays no part: it applies when hits are counted."""
    if not (parsed := parsed_address(str(address).strip())):
        return False
    database, added, exempt = _hosting_settings(current_app)
    record = _record(database, parsed)
    system = _system(record)
    return not exempt.hold(parsed, system) and (
        system in _SYSTEMS
        or record.get("is_hosting_provider") is True
        or added.hold(parsed, system)
    )


def tells_hosting() -> bool:
    """Say whether the site has named anything by which ``is_hosting`` could be true."""
    database, added, _ = _hosting_settings(current_app)
    return bool(database or added.ranges)


def check_settings(app: Flask) -> None:
    """Raise ``ConfigurationError`` for a setting that cannot be used. No file is read."""
    if not isinstance(app.config[_COUNTRY], str | os.PathLike | None):
        raise ConfigurationError(f"{_COUNTRY} must be the path of a file, or None.")
    _hosting_settings(app)


def warnings() -> list[str]:
    """Say what is off, missing, unreadable, of the wrong kind or old."""
    found = []
    if path := current_app.config[_COUNTRY]:
        found += _file_warnings(_COUNTRY, path, "countries", _country)
    else:
        found.append(
            "Countries come from InvenioRDM's own database, which dates from 2018. "
            f"Name a current file in {_COUNTRY}."
        )
    if current_app.config[_HOSTING].get("enabled"):
        found += _hosting_warnings()
    return found


def _hosting_warnings() -> list[str]:
    path, added, exempt = _hosting_settings(current_app)
    setting = f'{_HOSTING}["database"]'
    if not path:
        beyond = ', except for the ranges in "add"' if added.ranges else ""
        return [
            f"Hits from data centres are not recognised{beyond}. Name an ASN database in "
            f'{setting}, or set "enabled" to False.'
        ]
    if added.systems or exempt.systems:
        return _file_warnings(setting, path, "autonomous system numbers", _system)
    return _file_warnings(setting, path, "networks' owners", _describes_network)


def _file_warnings(
    setting: str, path: Any, content: str, read: Callable[[Mapping], object]
) -> list[str]:
    file = f"The file {path}, which {setting} names,"
    try:
        if not (reader := _reader(path)):
            return [f"{file} cannot be read as a MaxMind database (.mmdb)."]
        is_right = any(read(_flat(record)) for _, record in islice(reader, _SAMPLE))
        about = reader.metadata()
        built = datetime.fromtimestamp(about.build_epoch, UTC)
    except FileNotFoundError:
        return [f"{file} does not exist."]
    except Exception as error:
        return [f"{file} cannot be read ({error})."]
    if not is_right:
        return [f"{file} is of the wrong kind: it holds no {content}."]
    found = []
    if about.ip_version == 4:
        found.append(f"{file} holds no IPv6 addresses.")
    if (now() - built).days > _OLD_AFTER_DAYS:
        found.append(
            f"{file} dates from {built.date()}. Replace it with a current one."
        )
    return found


def _hosting_settings(app: Flask) -> tuple[Any, _Networks, _Networks]:
    given = app.config[_HOSTING]
    try:
        if unknown := given.keys() - {"enabled", "database", "add", "exempt"}:
            raise ValueError(f"{unknown.pop()!r} is not one of its keys")
        if not isinstance(database := given.get("database"), str | os.PathLike | None):
            raise ValueError(f"{database!r} is not a path")
        added, exempt = given.get("add", ()), given.get("exempt", ())
        if isinstance(added, str) or isinstance(exempt, str):
            raise ValueError("a text is not a list")
        return database, _networks(*map(str, added)), _networks(*map(str, exempt))
    except (AttributeError, TypeError, ValueError) as error:
        raise ConfigurationError(
            f'{_HOSTING} must have a path or None as "database", and lists of autonomous '
            'system numbers and address ranges, such as [64500, "192.0.2.0/24"], as "add" '
            f'and "exempt": {error}.'
        ) from None


@lru_cache(maxsize=4)
def _networks(*entries: str) -> _Networks:
    numbers = {entry: _number(entry) for entry in map(str.strip, entries)}
    return _Networks(
        frozenset(number for number in numbers.values() if number),
        tuple(ip_network(text, strict=False) for text in numbers if not numbers[text]),
    )


def _reader(path: Any) -> maxminddb.Reader | None:
    """Open the file anew whenever it has changed."""
    status = os.stat(os.fspath(path))
    return _opened(path, status.st_ino, status.st_size, status.st_ctime_ns)


@lru_cache(maxsize=2)
def _opened(path: Any, *version: int) -> maxminddb.Reader | None:
    # A mapped file would kill the process if it were overwritten during a look-up.
    with suppress(Exception):
        if os.path.isfile(path):
            return maxminddb.open_database(path, maxminddb.MODE_MEMORY)
    return None


def _record(path: Any, address: Address) -> Mapping:
    # What a damaged file raises depends on where the damage is.
    with suppress(Exception):
        if path and (reader := _reader(path)):
            return _flat(reader.get(address))
    return {}


def _flat(record: Any) -> Mapping:
    """MaxMind's larger databases keep the facts about a network under ``traits``."""
    return {**record, **record.get("traits", {})} if isinstance(record, dict) else {}


def _country(record: Mapping) -> str | None:
    # MaxMind and DB-IP nest the code. IPinfo and ip-location-db do not.
    code = record.get("country_code") or record.get("country")
    if isinstance(code, dict):
        code = code.get("iso_code")
    is_code = isinstance(code, str) and re.fullmatch("[A-Z]{2}", code) and code != "ZZ"
    return code if is_code else None


def _system(record: Mapping) -> int | None:
    return _number(str(record.get("autonomous_system_number") or record.get("asn")))


def _number(text: str) -> int | None:
    found = re.fullmatch("(?:AS)?([0-9]{1,10})", text, re.IGNORECASE)
    return int(found[1]) if found else None


def _describes_network(record: Mapping) -> bool:
    return bool(
        _system(record) or record.keys() & {"is_anonymous", "is_hosting_provider"}
    )
