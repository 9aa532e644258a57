"""Default settings. A dict that a site sets in part keeps the other defaults."""

from .dashboard import *  # noqa: F403
from .explore import *  # noqa: F403
from .migration import *  # noqa: F403
from .operations import *  # noqa: F403
from .statistics import *  # noqa: F403
