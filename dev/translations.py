"""Extract the texts of Python and the templates, add them to each language, and compile."""

import subprocess
import sys

from .machine import CHECKOUT

FOLDER = "invenio_stats_dashboard/translations"
TEMPLATE = f"{FOLDER}/messages.pot"

for arguments in (
    f"extract -F {FOLDER}/babel.ini -k lazy_gettext -k lazy_pgettext:1c,2 --no-location "
    f"--omit-header -o {TEMPLATE} invenio_stats_dashboard",
    f"update -i {TEMPLATE} -d {FOLDER} --no-fuzzy-matching --ignore-obsolete "
    "--ignore-pot-creation-date",
    f"compile -d {FOLDER} --statistics",
):
    command = [
        sys.executable,
        "-m",
        "babel.messages.frontend",
        "-q",
        *arguments.split(),
    ]
    subprocess.run(command, cwd=CHECKOUT, check=True)
