"""Writes the dump of the current format: `./run-tests.sh tests/formats/make_dump.py`.

Run it when `FORMAT` has been raised. The dump of a released format is never made again.
"""

from invenio_stats_dashboard.search_indices.templates import FORMAT

from . import dump
from .story import Story


def test_write_the_dump(module_site):
    Story(module_site, is_counted=True).assert_figures()
    dump.FOLDER.mkdir(exist_ok=True)
    dump.save(module_site, dump.FOLDER / f"format-{FORMAT}.jsonl")
