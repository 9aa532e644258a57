"""The demo's web server: the site and its API, on the loopback port given."""

import sys

from invenio_app.factory import create_app
from invenio_assets.webpack import UniqueJinjaManifestLoader
from pywebpack import ManifestLoader
from werkzeug.serving import run_simple

from ..processes import LOOPBACK


class UncachedManifestLoader(UniqueJinjaManifestLoader):
    """Lets rebuilt assets show without a restart."""

    load = ManifestLoader.load


if __name__ == "__main__":
    app = create_app()
    app.config["WEBPACKEXT_MANIFEST_LOADER"] = UncachedManifestLoader
    run_simple(LOOPBACK, int(sys.argv[1]), app, threaded=True)
