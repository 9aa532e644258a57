"""The last commit, built in three ways and installed into a site that already runs."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import pytest

from dev.machine import CHECKOUT
from dev.processes import Supervisor

from .host import BUNDLERS, Host

NAME, PACKAGE = "invenio-stats-dashboard", "invenio_stats_dashboard"


def files_in(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="package")
def host(servers):
    with TemporaryDirectory(prefix="stats-") as folder, Supervisor() as supervisor:
        yield Host(supervisor, Path(folder).resolve(), servers)


@pytest.fixture(scope="package")
def before(host):
    """The site without the package."""
    return SimpleNamespace(
        record=host.script("first_record"),
        python=host.python_packages(),
        npm={bundler: host.create_project(bundler) for bundler in BUNDLERS},
    )


@pytest.fixture(scope="package")
def clone(host):
    folder = host.folder / "clone"
    subprocess.run(["git", "clone", "-q", CHECKOUT, folder], check=True)
    return folder


@pytest.fixture(scope="package")
def committed(clone):
    return files_in(clone / PACKAGE)


@pytest.fixture(scope="package")
def installs(host, before, clone, committed):
    """What each way of installing leaves. The wheel's install, the last, stays."""
    dist = host.folder / "dist"
    host.uv("build", "--sdist", "--wheel", "--out-dir", dist, clone)
    sources = {
        "git": f"{NAME} @ git+{clone.as_uri()}",
        "sdist": next(dist.glob("*.tar.gz")),
        "wheel": next(dist.glob("*.whl")),
    }
    (packages,) = host.venv.glob("lib/*/site-packages")
    found = {}
    for way, source in sources.items():
        host.pip("uninstall", NAME)
        assert not any((packages / PACKAGE).rglob("*.py"))
        host.pip("install", source)
        (about,) = map(files_in, packages.glob(f"{PACKAGE}-*.dist-info"))
        found[way] = SimpleNamespace(
            files=files_in(packages / PACKAGE),
            about={
                n: about[n] for n in ("METADATA", "entry_points.txt", "top_level.txt")
            },
            python=host.python_packages(),
        )
    return found


@pytest.fixture(scope="package")
def installed(host, installs):
    """InvenioRDM, with the package, after its first run."""
    assert "is complete." in host.run("invenio", "community-stats", "setup")
    return host
