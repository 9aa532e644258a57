"""Each way of installing brings all of the package, and changes nothing of InvenioRDM's."""

import json
from fnmatch import fnmatch

import pytest

from ..support.compare import records
from .host import BUNDLERS

WAYS = ("wheel", "sdist", "git")
NEEDED = ("templates/*.html", "assets/*.js", "assets/*.less", "assets/*.json")
NEEDED += ("translations/de/*.mo",)


@pytest.mark.parametrize("way", WAYS)
def test_every_file_is_installed_as_it_was_committed(installs, committed, way):
    files = installs[way].files
    wanted = {n: data for n, data in committed.items() if not fnmatch(n, "*.test.js*")}
    assert sorted(files) == sorted(wanted)
    assert [name for name in files if files[name] != wanted[name]] == []
    for pattern in NEEDED:
        assert any(fnmatch(name, pattern) for name in files), pattern


def test_the_three_ways_install_the_same_bytes(installs):
    """So the other tests need only one of them."""
    assert installs["sdist"] == installs["wheel"] == installs["git"]
    assert installs["wheel"].about["top_level.txt"] == b"invenio_stats_dashboard\n"


def test_no_python_package_of_the_host_changes_its_version(host, before, installs):
    after = installs["wheel"].python
    assert "invenio-stats-dashboard" in after.keys() - before.python.keys()
    assert {name: after.get(name) for name in before.python} == before.python
    host.pip("check")
    print("Added:", *sorted(after.keys() - before.python.keys()))


@pytest.mark.parametrize("bundler", BUNDLERS)
def test_no_npm_package_of_the_host_changes_its_range(host, before, installs, bundler):
    theirs, after = before.npm[bundler], host.create_project(bundler)
    assert ("dependencies", "react") in theirs
    assert ("dependencies", "echarts") in after.keys() - theirs.keys()
    assert {key: after.get(key) for key in theirs} == theirs


def test_all_loads_without_the_test_tools_and_needs_no_migration(installed):
    survey = installed.script("survey")
    assert survey["file"].startswith(str(installed.venv))
    assert set(survey["tables"]) <= set(survey["tables in the database"])
    assert any(n.endswith("stats-community-events") for n in survey["index templates"])


def test_the_main_job_counts_the_record_from_before(installed):
    output = installed.run("invenio", "community-stats", "read")
    series, _ = json.JSONDecoder().raw_decode(output[output.index("{\n") :])
    assert records(series["record_snapshots_created"][-1]) == 1
