"""Settings for COUNTER reports and the SUSHI APIs."""

COMMUNITY_STATS_COUNTER_PLATFORM: str | None = None
"""The site's name in COUNTER reports. If it is not set, ``THEME_SITENAME`` is used."""

COMMUNITY_STATS_COUNTER_PLATFORM_ID: str | None = None
"""The prefix of the site's own identifiers in reports: a letter, then 1 to 17 letters,
digits or ``_./``. If it is not set, it is made from the site's domain name."""

COMMUNITY_STATS_COUNTER_CREATED_BY: str | None = None
"""The name of the reports' creator. If it is not set, the site's name is used. DataCite
needs a name that no other site uses, and that ends in an ASCII letter, a digit or a common
punctuation mark."""

COMMUNITY_STATS_COUNTER_REGISTRY_RECORD = ""
"""The URL of the site's entry in the COUNTER Registry, if it has one."""

COMMUNITY_STATS_COUNTER_PUBLISHER_IDS: dict[str, dict[str, str]] = {}
"""The identifiers of each publisher, such as ``{"Example Press": {"isni": "..."}}``. The
dataset report accepts isni, orcid, grid, urn and client-id. Release 5.1 reports accept isni
and ror."""

COMMUNITY_STATS_COUNTER_DATA_TYPES = {
    "audio": "Sound",
    "dataset": "Dataset",
    "image": "Image",
    "lesson": "Interactive_Resource",
    "poster": "Conference_Item",
    "presentation": "Conference_Item",
    "publication-article": "Article",
    "publication-book": "Book_Segment",
    "publication-conferencepaper": "Conference_Item",
    "publication-conferenceproceeding": "Conference_Item",
    "publication-datapaper": "Article",
    "publication-deliverable": "Report",
    "publication-dissertation": "Thesis_or_Dissertation",
    "publication-milestone": "Report",
    "publication-patent": "Patent",
    "publication-preprint": "Article",
    "publication-report": "Report",
    "publication-section": "Book_Segment",
    "publication-standard": "Standard",
    "publication-technicalnote": "Report",
    "publication-thesis": "Thesis_or_Dissertation",
    "publication-workingpaper": "Report",
    "software": "Software",
    "video": "Audiovisual",
    "workflow": "Software",
}
"""The Data_Type of each resource type in Release 5.1 reports. A subtype that is not listed,
such as ``image-photo``, uses its main type's entry. Anything else is Other."""

COMMUNITY_STATS_COUNTER_TOOLS = [
    "aria2",
    "curl",
    "http-client",
    "httpclient",
    "httpcomponents",
    "httpx",
    "java",
    "libwww",
    "lwp",
    "okhttp",
    "php",
    "python",
    "ruby",
    "urllib",
    "wget",
]
"""Words in a user agent that identify a download tool or a script. If InvenioRDM takes a
visitor for a robot only because of such a word, the event is stored separately, and COUNTER
reports count it as machine access. Set this to ``[]`` to store no such events."""

COMMUNITY_STATS_COUNTER_CONCURRENT_REPORTS = 2
"""The most reports that the web servers calculate at the same time. A further request waits
a few seconds, and is then told to try again."""

COMMUNITY_STATS_SUSHI_WORLD = True
"""Whether SUSHI offers reports on the whole site, as the customer "The World". If this is
``False``, it offers reports only on communities."""

COMMUNITY_STATS_SUSHI_API_KEYS: dict[str, str | None] = {}
"""The API keys of harvesters, each with a user's e-mail address. A key can read what that
user may read. With ``None`` as the address, it can read only what is public."""

COMMUNITY_STATS_SUSHI_REQUIRE_API_KEY = False
"""Whether every SUSHI request needs an API key. A request for the status never does."""

COMMUNITY_STATS_SUSHI_MAX_LIMIT = 50_000
"""The most datasets on one page of the dataset report, when a harvester asks for pages."""
