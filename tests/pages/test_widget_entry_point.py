"""Another package's widget reaches the dashboards through an entry point."""

from invenio_stats_dashboard.views.widgets import GROUP, load_entry_points

from .example_widget import EXAMPLE, install_into


def test_dashboards_load_the_examples_script_despite_a_broken_neighbour(
    installed_site, tmp_path, monkeypatch, caplog
):
    site = installed_site
    monkeypatch.syspath_prepend(install_into(tmp_path))
    broken = tmp_path / "broken-1.dist-info"
    broken.mkdir()
    (broken / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (broken / "entry_points.txt").write_text(f"[{GROUP}]\nbroken = json:loads\n")
    with site.settings(STATS_DASHBOARD_WIDGET_BUNDLES=["own.js"]):
        load_entry_points(site.app)
        dashboard, other = (
            site.client().get(path).text for path in ("/stats", "/search")
        )
    assert 'src="own.js"' in dashboard
    assert 'src="stats-example-widget.js"' in dashboard
    assert "stats-example-widget" not in other
    assert "The entry point broken" in caplog.text


def test_the_guide_shows_the_examples_own_files():
    guide = (EXAMPLE.parents[1] / "extending.md").read_text()
    for name in ("webpack.py", "index.js", "pyproject.toml"):
        assert next(EXAMPLE.rglob(name)).read_text() in guide
