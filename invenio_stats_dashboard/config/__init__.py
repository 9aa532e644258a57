"""Default settings. A dict that a site sets in part keeps the other defaults."""

from .counter import *  # noqa: F403
from .dashboard import *  # noqa: F403
from .datacite import *  # noqa: F403
from .explore import *  # noqa: F403
from .migration import *  # noqa: F403
from .operations import *  # noqa: F403
from .readers import *  # noqa: F403
from .statistics import *  # noqa: F403
from .subscriptions import *  # noqa: F403
