"""The documentation's example package, as if it were installed."""

import shutil
import tomllib
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "widget"


def install_into(folder):
    """Fill a folder that can go on `sys.path` or PYTHONPATH, and return it."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    package = project["name"].replace("-", "_")
    shutil.copytree(EXAMPLE / package, folder / package, dirs_exist_ok=True)
    info = folder / f"{package}-{project['version']}.dist-info"
    info.mkdir(exist_ok=True)
    (info / "METADATA").write_text(
        "Name: {name}\nVersion: {version}\n".format_map(project)
    )
    (info / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n{name} = {value}\n"
            for group, points in project["entry-points"].items()
            for name, value in points.items()
        )
    )
    return folder
