"""The values of an event's ``marks`` field. Each says why some metric leaves it out."""

from ..utils import Json

#: The session has had this page (views) or file (downloads) before. On a hit that is left
#: out: another hit of the session stands for it.
REPEAT = "repeat"
#: The session has had this record before, whichever of its files.
RECORD_REPEAT = "record_repeat"
#: The session has had a version of this work before.
PARENT_REPEAT = "parent_repeat"
#: The same visitor hits the same page or file again within 30 seconds.
DOUBLE_CLICK = "double_click"
#: The event lacks something that counting needs.
MALFORMED = "malformed"
#: Another index holds the same event, which is the one that counts.
DUPLICATE = "duplicate"

#: Why a hit that InvenioRDM counts is left out. It is marked with the first that applies.
REASONS = ROBOT, NOT_READ, DRAFT, HOSTING, EXCESS, EXCLUDED = (
    "robot",
    "not_read",
    "draft",
    "hosting",
    "excess",
    "excluded",
)


def marked(mark: str) -> Json:
    """Make the query for the events that have a mark."""
    return {"term": {"marks": mark}}
