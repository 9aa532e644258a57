"""Who makes a report, and whom it is for."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import urlsplit

from flask import current_app

from ..catalog.series import GLOBAL
from ..communities.scopes import find_community
from ..errors import ConfigurationError
from .report_types import ITEM_TYPES

THE_WORLD = "0000000000000000"

_NAMESPACE = r"[a-zA-Z][a-zA-Z0-9_./]{1,17}"
#: The form of each kind of identifier that a publisher may have.
_PUBLISHER_IDS = {
    "isni": r"(\d{4}[ -]?){3}\d{3}[\dX]",
    "ror": r"0[a-z0-9]{6}\d\d",
    **dict.fromkeys(("orcid", "grid", "urn", "client-id"), r"\S+"),
}


class Customer(NamedTuple):
    """The whole site, or a community."""

    scope: str
    id: str
    name: str
    slug: str
    #: The id as the reader gave it, such as a slug.
    asked_as: str = ""


def customer_of(scope: str, asked_as: str = "") -> Customer:
    if scope == GLOBAL:
        return Customer(scope, THE_WORLD, "The World", GLOBAL)
    community = find_community(scope)
    title = str((community.get("metadata") or {}).get("title") or "")
    # The schema wants a name of two characters or more.
    name = title if len(title) > 1 else scope
    return Customer(scope, scope, name, community.slug, asked_as)


class Platform:
    """The site as its settings describe it. Raises ``ConfigurationError``."""

    def __init__(self) -> None:
        config = current_app.config
        self.url = str(config.get("SITE_UI_URL") or "").rstrip("/")
        host = urlsplit(self.url).hostname or ""
        self.name = str(
            config["COMMUNITY_STATS_COUNTER_PLATFORM"]
            or config.get("THEME_SITENAME")
            or host
        )
        self.created_by = str(config["COMMUNITY_STATS_COUNTER_CREATED_BY"] or self.name)
        self.registry_record = config["COMMUNITY_STATS_COUNTER_REGISTRY_RECORD"] or ""
        from_host = host.removeprefix("www.").replace("-", "_")[:18].rstrip(".")
        self._namespace = config["COMMUNITY_STATS_COUNTER_PLATFORM_ID"] or (
            from_host if re.fullmatch(_NAMESPACE, from_host) else "invenio"
        )
        self._data_types = config["COMMUNITY_STATS_COUNTER_DATA_TYPES"]
        self._publishers = config["COMMUNITY_STATS_COUNTER_PUBLISHER_IDS"]
        #: The site's account at DataCite, for publishers that have no identifier.
        self.client_id = str(config.get("DATACITE_DATACENTER_SYMBOL") or "").lower()
        self._check()

    def _check(self) -> None:
        if not re.fullmatch(_NAMESPACE, str(self._namespace)):
            raise ConfigurationError(
                "COMMUNITY_STATS_COUNTER_PLATFORM_ID must be a letter followed by 1 to 17 "
                "letters, digits, dots, slashes or underscores."
            )
        if not isinstance(self._data_types, Mapping) or not all(
            name in ITEM_TYPES for name in self._data_types.values()
        ):
            raise ConfigurationError(
                "COMMUNITY_STATS_COUNTER_DATA_TYPES must map each resource type to one "
                f"of {', '.join(ITEM_TYPES)}."
            )
        if not isinstance(self._publishers, Mapping) or not all(
            map(_are_publisher_ids, self._publishers.values())
        ):
            raise ConfigurationError(
                "COMMUNITY_STATS_COUNTER_PUBLISHER_IDS must map each publisher's name to "
                'bare identifiers, such as {"ror": "01ggx4157"}, of the kinds '
                f"{', '.join(_PUBLISHER_IDS)}."
            )

    def proprietary(self, id_: str) -> str:
        return f"{self._namespace}:{id_}"

    def page_of(self, record_id: str) -> str:
        return f"{self.url}/records/{record_id}"

    def data_type(self, resource_type: str | None) -> str:
        if not resource_type:
            return "Unspecified"
        broader = self._data_types.get(resource_type.partition("-")[0], "Other")
        return str(self._data_types.get(resource_type, broader))

    def publisher_ids(self, publisher: str, *kinds: str) -> dict[str, str]:
        known = self._publishers.get(publisher, {})
        return {kind: known[kind] for kind in kinds if kind in known}


def _are_publisher_ids(ids: object) -> bool:
    return isinstance(ids, Mapping) and all(
        kind in _PUBLISHER_IDS
        and isinstance(value, str)
        and re.fullmatch(_PUBLISHER_IDS[kind], value)
        for kind, value in ids.items()
    )
