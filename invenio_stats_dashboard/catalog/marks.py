"""The values of an event's ``marks`` field. Each says why some metric leaves it out."""

from ..utils import Json

#: The session has had this page (views) or file (downloads) before.
REPEAT = "repeat"
#: The session has had this record before, whichever of its files.
RECORD_REPEAT = "record_repeat"
#: The session has had a version of this work before.
PARENT_REPEAT = "parent_repeat"
#: The same visitor hits the same page or file again within 30 seconds.
DOUBLE_CLICK = "double_click"
#: The event lacks something that counting needs.
MALFORMED = "malformed"
#: An administrator has taken its visitor or its record out of the figures.
EXCLUDED = "excluded"


def marked(mark: str) -> Json:
    """Make the query for the events that have a mark."""
    return {"term": {"marks": mark}}
