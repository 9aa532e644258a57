"""Settings for explore queries, exports and exclusions."""

COMMUNITY_STATS_NETWORKS: dict[str, list[str]] = {}
"""Address ranges by name, such as ``{"Campus": ["192.0.2.0/24"]}``. An event keeps
the name of the narrowest range that holds its address, and never the address."""

COMMUNITY_STATS_TRACK_ACCESSORS = False
"""On: an event keeps a logged-in visitor's user id."""

COMMUNITY_STATS_EXPLORE_LIMITS = {
    "intervals": 20_000,
    "page_rows": 100_000,
    "rows": 500_000,
    "filter_values": 500,
    "query_length": 4000,
    "query_matches": 200_000,
}
"""The most that one question may have: intervals in a time series, rows in a page and
in all, values of all filters together, characters in ``q``, and records that match it."""

COMMUNITY_STATS_SUSPICIOUS = {
    "visitor": {"hits": 500, "share": 0.25},
    "record": {"hits": 1000, "share": 0.8},
}
"""A day is flagged when one visitor, or one record, has at least this many hits and this
share of the day's hits in a community or on the site."""
