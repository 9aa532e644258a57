import pytest
from flask import Flask

from invenio_stats_dashboard.settings import load_defaults


@pytest.fixture
def bare_app():
    """An application that has only the package's default settings."""
    app = Flask(__name__)
    load_defaults(app)
    with app.app_context():
        yield app
