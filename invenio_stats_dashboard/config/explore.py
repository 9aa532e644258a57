"""Settings for explore queries, exports and exclusions."""

COMMUNITY_STATS_NETWORKS: dict[str, list[str]] = {}
"""Named ranges of IP addresses, such as ``{"Campus": ["192.0.2.0/24"]}``. An event stores
the name of the narrowest range that contains the visitor's address, but never the address.
A change applies only to events that are stored afterwards."""

COMMUNITY_STATS_TRACK_ACCESSORS = False
"""Whether an event stores the user id of a visitor who is logged in. This is personal data.
A change applies only to events that are stored afterwards."""

COMMUNITY_STATS_CHANNELS: dict[str, list[str]] = {}
"""Referring sites to add to the channels ``search``, ``scholarly``, ``social``, ``ai``,
``doi`` and ``other``, such as ``{"scholarly": ["catalog.example.edu"]}``. A name covers its
subdomains, and replaces the same name in the built-in table. A change applies to all past
usage too."""

COMMUNITY_STATS_EXPLORE_LIMITS = {
    "intervals": 20_000,
    "page_rows": 100_000,
    "rows": 500_000,
    "filter_values": 500,
    "query_length": 4000,
    "query_matches": 200_000,
}
"""The limits on one explore query. ``intervals`` limits the length of a time series,
``page_rows`` the rows on one page of a split time series, and ``rows`` the rows in a file
or a ranking. ``filter_values`` limits the values of all filters together, and each value
may have 2,000 characters. ``query_length`` limits the characters in the search ``q``, and
``query_matches`` the records that it finds."""

COMMUNITY_STATS_SUSPICIOUS = {
    "visitor": {"hits": 500, "share": 0.25},
    "record": {"hits": 1000, "share": 0.8},
    "wave": {"visitors": 100, "factor": 5},
}
"""When a day is flagged as suspicious. This happens if one visitor or one record has at
least ``hits`` views and downloads, and at least ``share`` of that day's total in a
community or on the site. It also happens if a ``wave`` of at least so many ``visitors``
comes from one country or without a referrer, and that is ``factor`` times the median of the
90 days before, after allowing for the growth of all other usage. To apply a change to past
days, count them again with ``aggregate --start-date``."""
