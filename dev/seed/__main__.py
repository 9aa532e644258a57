"""Set up and fill the site at INVENIO_INSTANCE_PATH: python -m dev.seed [RECORDS]."""

import logging
import sys
from pathlib import Path

from invenio_app.factory import create_ui

from ..machine import say
from ..processes import run_main
from . import install, rest_records, robots, sample, usage
from .repository import Repository


def main() -> None:
    say("Setting up the site")
    # InvenioRDM warns about every record that has no statistics yet.
    logging.disable(logging.WARNING)
    app = create_ui()
    # Tasks run in this process, and so at the simulated time.
    app.extensions["invenio-celery"].celery.conf.task_always_eager = True
    # Nobody is to be told of the past.
    app.extensions["invenio-notifications"].manager.handle_broadcast = lambda _: None
    with app.test_request_context(base_url=app.config["SITE_UI_URL"]):
        install.create_site()
        repository = Repository()
        if len(sys.argv) > 1:
            rest_records.load(repository, Path(sys.argv[1]))
        else:
            sample.load(repository)
        install.process_index_queues()
        usage.generate()
        robots.send()
        usage.aggregate()


if __name__ == "__main__":
    run_main(main)
