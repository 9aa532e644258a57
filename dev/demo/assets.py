"""Build a demo's JavaScript and CSS, repeating only the steps whose input changed."""

import json
import re
import shutil
import sys
from importlib import metadata, resources
from pathlib import Path

from ..environment import require_node
from ..machine import CHECKOUT, cache_folder, fingerprint, locked, say
from ..processes import Supervisor, run_main
from .site import Site

PACKAGE = CHECKOUT / "invenio_stats_dashboard"
SOURCES = PACKAGE / "assets" / "semantic-ui"
PNPM = "pnpm@10"
# Pinned, since the warcio that its later versions ask for may not be installable.
OVERRIDES = {"@webrecorder/wabac": "2.26.5"}


def build(site: Site, supervisor: Supervisor) -> None:
    project = site.instance / "assets"
    record = site.instance / "assets.json"
    built = json.loads(record.read_text()) if record.exists() else {}
    if not project.exists():
        built = {}
    options = {"log": site.log("assets"), "env": site.environment}

    def note(**steps: object) -> None:
        built.update(steps)
        record.write_text(json.dumps(built))

    layout = _layout_fingerprint()
    if built.get("layout") != layout:
        say("Collecting the assets")
        note(layout=None, sources=None)
        _empty(project, keep={"node_modules", "pnpm-lock.yaml"})
        invenio = Path(sys.executable).with_name("invenio")
        supervisor.run("invenio collect", [invenio, "collect"], **options)
        supervisor.run("invenio webpack", [invenio, "webpack", "create"], **options)
        add_instance_files(project)
        note(layout=layout)

    files = [path for path in SOURCES.rglob("*") if path.is_file()]
    sources = fingerprint(files)
    manifest = site.instance / "static" / "dist" / "manifest.json"
    if built.get("sources") == sources and manifest.exists():
        return
    names = [str(file.relative_to(SOURCES)) for file in files]
    for name in built.get("copied", []):
        (project / name).unlink(missing_ok=True)
    note(sources=None, copied=names)
    for name in names:
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SOURCES / name, project / name)

    require_node()
    pnpm = find_pnpm(supervisor, options["log"])
    packages = fingerprint([project / "package.json", project / "pnpm-workspace.yaml"])
    if built.get("packages") != packages or not (project / "node_modules").exists():
        say("Installing the site's JavaScript packages")
        install = [pnpm, "install", "--no-frozen-lockfile"]
        install += ["--config.confirmModulesPurge=false"]
        supervisor.run("pnpm install", install, cwd=project, **options)
        note(packages=packages)
    say("Building the assets")
    supervisor.run("The asset build", [pnpm, "run", "build"], cwd=project, **options)
    note(sources=sources)


def _layout_fingerprint() -> str:
    """Covers what decides the bundles, their dependencies and the static files."""
    bundles = metadata.entry_points(group="invenio_assets.webpack")
    return fingerprint(
        [Path(__file__), PACKAGE / "webpack.py", *PACKAGE.glob("static/**/*")],
        metadata.version("invenio-assets"),
        *sorted(f"{bundle.value} {bundle.dist.version}" for bundle in bundles),
    )


def _empty(folder: Path, keep: set[str]) -> None:
    folder.mkdir(exist_ok=True)
    for entry in folder.iterdir():
        if entry.name not in keep:
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()


def add_instance_files(project: Path) -> None:
    """Supply what cookiecutter-invenio-rdm gives a new site."""
    for folder in ("templates/custom_fields", "templates/search", "less/site/globals"):
        (project / folder).mkdir(parents=True, exist_ok=True)
    for name in ("site.variables", "site.overrides"):
        (project / "less/site/globals" / name).touch()
    example = "assets/semantic-ui/less/invenio_theme/theme.config.example"
    theme = (resources.files("invenio_theme") / example).read_text(encoding="utf-8")
    theme = theme.replace("'invenio'", "'rdm'")
    theme = re.sub(r"@transition\s*:.*", "@transition: 'default';", theme)
    theme = re.sub(
        r"@siteFolder\s*:.*",
        "@siteFolder: '../../less/site';\n@imagesFolder: '../../images';",
        theme,
    )
    theme = theme.replace("themes/invenio/theme.less", "themes/rdm/theme.less")
    (project / "less/theme.config").write_text(theme, encoding="utf-8")
    with (project / "pnpm-workspace.yaml").open("a") as workspace:
        workspace.write("\noverrides:\n")
        workspace.writelines(f"  '{name}': {v}\n" for name, v in OVERRIDES.items())


def find_pnpm(supervisor: Supervisor, log: Path) -> Path:
    prefix = cache_folder() / PNPM
    pnpm = prefix / "node_modules" / ".bin" / "pnpm"
    with locked(cache_folder() / "pnpm.lock"):
        if not pnpm.exists():
            supervisor.run("npm", ["npm", "install", "--prefix", prefix, PNPM], log=log)
    return pnpm


def main() -> None:
    site = Site(Path(sys.argv[1]))
    with locked(site.instance / "assets.lock"), Supervisor() as supervisor:
        build(site, supervisor)


if __name__ == "__main__":
    run_main(main)
