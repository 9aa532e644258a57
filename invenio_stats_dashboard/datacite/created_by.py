"""The name under which a month is filed at the hub.

The hub finds a report's further parts by this name, and takes each name only once in a
month, whichever account sends it.
"""

import re
from urllib.parse import quote

from flask import current_app

from ..counter.platform import Platform
from ..errors import ConfigurationError, shown
from .submissions import Submission

SETTING = "COMMUNITY_STATS_COUNTER_CREATED_BY"

#: What a site is called until someone names it.
_STOCK_NAMES = ("invenio", "inveniordm", "my site")


def created_by(submission: Submission, platform: Platform) -> str:
    """A month keeps the name that the hub has it under, whatever the settings say now."""
    name = platform.created_by
    if submission.created_by:
        return submission.created_by
    if _ends_well(name) and _was_taken(submission):
        return name
    if current_app.config[SETTING]:
        if not _ends_well(name):
            raise ConfigurationError(
                f"DataCite refuses the name {shown(name)}. {SETTING} must end in an "
                "ASCII letter, digit or punctuation mark."
            )
        return name
    if _ends_well(name) and name.casefold() not in _STOCK_NAMES:
        return name
    return f"{name.strip()} at {quote(platform.url.partition('://')[2], safe=':/')}"


def _ends_well(name: str) -> bool:
    """The hub is left to judge the punctuation marks; it refuses the rarer ones aloud."""
    return "!" <= name[-1:] <= "~"


def _was_taken(submission: Submission) -> bool:
    """Tell whether the hub may have a month whose name was not recorded."""
    was_refused = re.search("hub answered (409|422)", submission.message or "")
    return submission.is_unlisted and bool(submission.times_sent or not was_refused)
