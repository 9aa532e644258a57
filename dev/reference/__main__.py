"""Rewrite the pages. No server is needed."""

import os
from tempfile import TemporaryDirectory

from invenio_app.factory import create_app

from . import pages

with TemporaryDirectory() as folder:
    os.environ["INVENIO_INSTANCE_PATH"] = folder
    for path, text in pages(create_app(SECRET_KEY="unused")).items():
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
            print(f"Rewrote {path}")
