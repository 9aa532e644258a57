"""The README's recipe, on a site that invenio-cli manages."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from dev.processes import Supervisor

from ..support.servers import claim_servers
from .conftest import NAME
from .project import Project

PLACEHOLDER = f"/path/to/{NAME}"


def recipe(page):
    return re.findall(r"^ *(invenio-cli .*)", page.read_text(), re.MULTILINE)


@pytest.fixture(scope="module")
def project():
    """A site with a record and locked npm packages, but without the package."""
    with (
        claim_servers() as servers,
        TemporaryDirectory(prefix="stats-") as folder,
        Supervisor() as supervisor,
    ):
        project = Project(supervisor, Path(folder).resolve(), servers)
        for command in ("install python", "install symlink", "assets lock"):
            project.type(f"invenio-cli {command}")
        assert (project.folder / "pnpm-lock.yaml").exists()
        project.script("first_record")
        yield project


def test_the_readmes_recipe_installs_the_package(project, clone):
    lines, before = recipe(clone / "README.md"), project.python_packages()
    assert "echarts" not in (project.folder / "package.json").read_text()
    # `assets build` exits with 0 even when it fails, so look at what it has made.
    said = [project.type(line.replace(PLACEHOLDER, str(clone))) for line in lines]
    manifest = json.loads((project.instance / "static/dist/manifest.json").read_text())
    assert manifest["status"] == "done", said[-1][-3000:]
    assert {NAME, f"{NAME}-style"} <= manifest["chunks"].keys()
    assert before.items() < project.python_packages().items()
    assert "is complete." in project.type("invenio community-stats setup")


def test_the_manual_gives_the_same_recipe(clone):
    assert recipe(clone / "docs/install.md") == recipe(clone / "README.md") != []


def test_the_package_stays_only_as_a_dependency_of_the_site(project, clone):
    project.type(f"invenio-cli packages install --skip-build {clone}")
    project.type("invenio-cli install python")
    before = project.python_packages()
    assert NAME not in before
    project.type(f"uv add {clone}")
    project.type("invenio-cli install python")
    after = project.python_packages()
    assert NAME in after
    assert before.items() < after.items()
