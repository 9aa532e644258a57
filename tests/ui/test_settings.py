"""The settings that act when the application starts, and the compiled catalogue."""

from importlib.resources import files

import polib
import pytest
from flask import Flask, url_for
from flask_babel import Babel
from flask_menu import Menu, current_menu

from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.settings import load_defaults
from invenio_stats_dashboard.views import init_ui


def start(**settings):
    app = Flask(__name__)
    app.config.update(settings)
    Babel(app)
    Menu(app)
    load_defaults(app)
    with app.app_context():
        init_ui(app)
        return app, {item.name: item for item in current_menu.submenu("main").children}


@pytest.mark.parametrize("argument", ["community_id", "pid_value"])
def test_a_route_may_use_either_name_for_the_community(argument):
    app, _ = start(STATS_DASHBOARD_ROUTES={"community": f"/c/<{argument}>/figures"})
    assert {"/stats", "/c/<pid_value>/figures"} <= set(
        map(str, app.url_map.iter_rules())
    )
    endpoint = "invenio_stats_dashboard.community_stats_dashboard"
    with app.test_request_context():
        assert (
            url_for(endpoint, community_id="ice", tab="use") == "/c/ice/figures?tab=use"
        )
        assert url_for(endpoint, pid_value="ice") == "/c/ice/figures"


def test_a_route_without_the_community_is_refused():
    with pytest.raises(
        ConfigurationError, match=r"STATS_DASHBOARD_ROUTES.*<community_id>"
    ):
        start(STATS_DASHBOARD_ROUTES={"community": "/figures"})


def test_the_menu_item_can_be_changed_or_left_out():
    _, menu = start(STATS_DASHBOARD_MENU_TEXT="Figures", STATS_DASHBOARD_MENU_ORDER=7)
    assert (menu["stats"].text, menu["stats"].order) == ("Figures", 7)
    assert start(STATS_DASHBOARD_MENU_ENABLED=False)[1] == {}


def test_a_registration_function_replaces_the_menu_item():
    called = []
    app, menu = start(STATS_DASHBOARD_MENU_REGISTRATION_FUNCTION=called.append)
    assert (called, menu) == ([app], {})


def test_the_compiled_german_is_that_of_the_catalogue():
    folder = files("invenio_stats_dashboard") / "translations/de/LC_MESSAGES"
    source = polib.pofile(str(folder / "messages.po")).translated_entries()
    compiled = polib.mofile(str(folder / "messages.mo"))
    assert {(e.msgctxt, e.msgid): e.msgstr for e in compiled} == {
        (e.msgctxt, e.msgid): e.msgstr for e in source
    }


@pytest.mark.parametrize("day", ["September", "02-29", "13-01", 9])
def test_an_academic_year_must_start_on_a_day_of_every_year(day):
    with pytest.raises(ConfigurationError, match="ACADEMIC_YEAR_START"):
        start(STATS_DASHBOARD_ACADEMIC_YEAR_START=day)
