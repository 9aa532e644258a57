"""Settings for COUNTER reports and the SUSHI APIs."""

COMMUNITY_STATS_COUNTER_PLATFORM: str | None = None
"""The site's name in reports. By default ``THEME_SITENAME``."""

COMMUNITY_STATS_COUNTER_PLATFORM_ID: str | None = None
"""The namespace of proprietary ids: a letter, then 1 to 17 letters, digits or ``_./``.
By default it is made from the site's host name."""

COMMUNITY_STATS_COUNTER_CREATED_BY: str | None = None
"""Who makes the reports. By default the platform's name. DataCite needs a name that no
other site uses, and that ends in an ASCII letter, digit or common punctuation mark."""

COMMUNITY_STATS_COUNTER_REGISTRY_RECORD = ""
"""The address of the site's entry in the COUNTER Registry, if it has one."""

COMMUNITY_STATS_COUNTER_PUBLISHER_IDS: dict[str, dict[str, str]] = {}
"""Identifiers by publisher's name, such as ``{"Example Press": {"isni": "..."}}``.
``rd1`` takes isni, orcid, grid, urn and client-id; Release 5.1 takes isni and ror."""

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
"""Release 5.1's Data_Type for each resource type. A subtype that is not listed, such as
``image-photo``, takes its type's; anything else is Other."""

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
"""A user agent that is a robot to InvenioRDM only for one of these words is kept, apart,
and counts as machine access in COUNTER reports. ``[]`` keeps none."""

COMMUNITY_STATS_COUNTER_CONCURRENT_REPORTS = 2
"""How many reports the web servers count at one time. A further request waits a few
seconds, and is then told to try again."""

COMMUNITY_STATS_SUSHI_WORLD = True
"""Off: SUSHI serves communities only, and not the whole site as "The World"."""

COMMUNITY_STATS_SUSHI_API_KEYS: dict[str, str | None] = {}
"""Harvesters' keys. Each reads what the user with that e-mail address may read, or with
``None`` what anybody may."""

COMMUNITY_STATS_SUSHI_REQUIRE_API_KEY = False
"""On: SUSHI answers nothing but its status without one of the keys."""

COMMUNITY_STATS_SUSHI_MAX_LIMIT = 50_000
"""The most datasets in a page of the ``rd1`` report, where a page is asked for."""
