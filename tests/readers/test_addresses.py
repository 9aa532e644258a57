"""Countries and data centres, from small files in the layouts that publishers use."""

from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine

from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.events.addresses import (
    check_settings,
    country_of,
    is_hosting,
    warnings,
)
from tests.support.mmdb import write_mmdb

COUNTRY = "COMMUNITY_STATS_COUNTRY_DATABASE"
HOSTING = "COMMUNITY_STATS_HOSTING"
V4, V6 = "192.0.2.0/24", "2001:db8::/32"
INSIDE = ["192.0.2.7", "::ffff:192.0.2.7", "2001:db8::7"]
#: Amazon's network in Germany, as IPinfo Lite would describe it.
BOTH = {"country": "Germany", "country_code": "DE", "asn": "AS16509"}


@pytest.fixture
def path(bare_app, tmp_path):
    """The file that both settings name. It does not exist yet."""
    path = tmp_path / "addresses.mmdb"
    bare_app.config[COUNTRY] = bare_app.config[HOSTING]["database"] = str(path)
    return path


def answers(address="192.0.2.7"):
    return country_of(address), is_hosting(address)


def assert_both_files(text):
    country, hosting = warnings()
    assert COUNTRY in country and text in country
    assert HOSTING in hosting and text in hosting


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ({"country": {"iso_code": "DE"}, "city": {"geoname_id": 1}}, ("DE", False)),
        ({"registered_country": {"iso_code": "US"}}, (None, False)),
        ({"country_code": "DE"}, ("DE", False)),
        ({"country": "DE", "country_name": "Germany"}, ("DE", False)),
        ({"country": {"iso_code": "ZZ"}}, (None, False)),
        (BOTH, ("DE", True)),
        ({"autonomous_system_number": 24940}, (None, True)),
        ({"traits": {"autonomous_system_number": 24940}}, (None, True)),
        ({"is_anonymous": True, "is_hosting_provider": True}, (None, True)),
        ({"is_anonymous": True, "is_tor_exit_node": True}, (None, False)),
        ({"country": ["DE"], "asn": {"a": 1}}, (None, False)),
        ({"traits": "odd"}, (None, False)),
    ],
)
def test_each_layout_is_read(path, record, expected):
    write_mmdb(path, {V4: record, V6: record})
    assert [answers(address) for address in INSIDE] == [expected] * 3
    assert answers("198.51.100.7") == (None, False)


@pytest.mark.parametrize("system", [13335, 36183, 54113, 22616, 3320, 680])
def test_relays_and_the_networks_of_readers_are_no_data_centres(path, system):
    write_mmdb(path, {V4: {"autonomous_system_number": system}})
    assert not is_hosting("192.0.2.7")


@pytest.mark.parametrize(
    "address", [None, "", "unknown", V4, "192.0.2.7, ::1", "\0", 7]
)
def test_garbage_is_no_address(path, address):
    write_mmdb(path, {V4: BOTH})
    assert answers(address) == (None, False)


def test_a_site_adds_and_exempts_networks(bare_app, path):
    write_mmdb(path, {V4: BOTH, V6: {"asn": "AS64500"}})
    addresses = ["192.0.2.7", "192.0.2.200", "2001:db8::7", "198.51.100.7"]
    assert list(map(is_hosting, addresses)) == [True, True, False, False]
    bare_app.config[HOSTING] |= {
        "add": [64500, "198.51.100.0/24"],
        "exempt": ["192.0.2.128/25"],
    }
    assert list(map(is_hosting, addresses)) == [True, False, True, True]
    bare_app.config[HOSTING]["exempt"] = ["AS16509", 64500]
    assert list(map(is_hosting, addresses)) == [False, False, False, True]


def test_without_files_only_added_ranges_are_known(bare_app):
    assert answers() == (None, False)
    country, hosting = warnings()
    assert COUNTRY in country and "2018" in country
    assert HOSTING in hosting and "not recognised." in hosting
    bare_app.config[HOSTING]["add"] = [V4]
    assert answers() == (None, True)
    assert "except for the ranges" in warnings()[1]


def test_the_switch_silences_the_warning_but_keeps_the_fact(bare_app, path):
    bare_app.config[HOSTING]["enabled"] = False
    assert [HOSTING in warning for warning in warnings()] == [False]
    write_mmdb(path, {V4: BOTH})
    assert is_hosting("192.0.2.7")


def test_a_file_may_come_change_break_and_go(path):
    assert answers() == (None, False)
    assert_both_files("does not exist")
    write_mmdb(path, {V4: BOTH})
    assert (answers(), warnings()) == (("DE", True), [])
    write_mmdb(path, {V4: BOTH | {"country_code": "FR", "asn": "AS64500"}})
    assert answers() == ("FR", False)
    path.write_bytes(path.read_bytes()[:100])
    assert answers() == (None, False)
    assert_both_files("cannot be read")
    path.unlink()
    path.mkdir()
    assert answers() == (None, False)
    assert_both_files("cannot be read")


def test_damage_inside_a_file_is_reported(path):
    whole = Path(write_mmdb(path, {V4: BOTH})).read_bytes()
    path.unlink()
    path.write_bytes(b"\xff" * 60 + whole[60:])
    assert answers() == (None, False)
    assert_both_files("cannot be read")


def test_a_file_of_the_wrong_kind_is_reported(bare_app, path):
    write_mmdb(path, {V4: {"domain": "example.org"}})
    assert_both_files("wrong kind")
    write_mmdb(path, {V4: {"is_anonymous": True, "country_code": "DE"}})
    assert warnings() == []
    bare_app.config[HOSTING]["exempt"] = [64500]
    (warning,) = warnings()
    assert "holds no autonomous system numbers" in warning


def test_a_file_without_ipv6_is_used_and_reported(path):
    write_mmdb(path, {V4: BOTH}, ip_version=4)
    assert list(map(country_of, INSIDE)) == ["DE", "DE", None]
    assert_both_files("no IPv6")


def test_a_file_is_old_after_180_days(path):
    with time_machine.travel(datetime(2025, 1, 1, tzinfo=UTC), tick=False) as clock:
        write_mmdb(path, {V4: BOTH})
        clock.move_to(datetime(2025, 6, 30, tzinfo=UTC))
        assert warnings() == []
        clock.move_to(datetime(2025, 7, 1, tzinfo=UTC))
        assert_both_files("dates from 2025-01-01")
        assert answers() == ("DE", True)


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        (COUNTRY, True),
        (HOSTING, False),
        (HOSTING, {"database": 1}),
        (HOSTING, {"add": "16509"}),
        (HOSTING, {"add": ["Amazon"]}),
        (HOSTING, {"exempt": 16509}),
        (HOSTING, {"exempts": []}),
    ],
)
def test_a_bad_setting_is_named(bare_app, setting, value):
    check_settings(bare_app)
    bare_app.config[setting] = value
    with pytest.raises(ConfigurationError, match=setting):
        check_settings(bare_app)
