"""Settings for explore queries, exports and exclusions."""

COMMUNITY_STATS_NETWORKS: dict[str, list[str]] = {}
"""Address ranges by name, such as ``{"Campus": ["192.0.2.0/24"]}``. An event keeps
the name of the narrowest range that holds its address, and never the address. It applies
to events that are indexed from then on."""

COMMUNITY_STATS_TRACK_ACCESSORS = False
"""On: an event keeps a logged-in visitor's user id, which is personal data. It applies
to events that are indexed from then on."""

COMMUNITY_STATS_EXPLORE_LIMITS = {
    "intervals": 20_000,
    "page_rows": 100_000,
    "rows": 500_000,
    "filter_values": 500,
    "query_length": 4000,
    "query_matches": 200_000,
}
"""The most that one question may have: intervals in a time series, rows in a page of a
split time series, rows in a file or a ranking, values of all filters together (each of
up to 2,000 characters), characters in ``q``, and records that match it."""

COMMUNITY_STATS_SUSPICIOUS = {
    "visitor": {"hits": 500, "share": 0.25},
    "record": {"hits": 1000, "share": 0.8},
}
"""A day is flagged when one visitor, or one record, has at least this many hits and this
share of the day's hits in a community or on the site. A change applies to days that are
counted again, as by ``aggregate --start-date``."""
