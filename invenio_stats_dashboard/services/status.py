"""How far each part has come, and what has gone wrong."""

from ..aggregations.runner import LAST_RUN
from ..counting.marks import MALFORMED
from ..counting.shapes import SERIES, Json
from ..days import DAY, today
from ..locks import holder
from ..search_indices import names, state
from ..search_indices.client import count, prefixed, where
from ..settings import earliest_event_day
from ..usage import log


def status() -> Json:
    last_run = state.read_one(LAST_RUN)
    steps = last_run.get("steps", {})
    plausible = log.between(earliest_event_day(), today() + DAY)
    return {
        "lock": holder(),
        "last_run": last_run.get("began"),
        "errors": {
            name: step["error"] for name, step in steps.items() if step["error"]
        },
        "series": {
            series.key: {"through": progress.through, "updated": progress.updated}
            for series, progress in state.read_progress(SERIES.values()).items()
        },
        "problems": {
            "parked": count(prefixed(names.PARKED), where()),
            "malformed": count(log.alias(), where({"term": {"marks": MALFORMED}})),
            "out_of_range": count(log.alias(), where(unless=[plausible])),
        },
    }
