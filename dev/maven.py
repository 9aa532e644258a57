"""Download from Maven Central, which has OpenSearch and a build of Python."""

import zipfile
from pathlib import Path

from .machine import cache_folder, on_path, require
from .processes import Supervisor

PLUGIN = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1"


def run_maven(supervisor: Supervisor, folder: Path, goal: str, *options: str) -> None:
    require({"maven": on_path("mvn")})
    command = ["mvn", "-B", f"{PLUGIN}:{goal}", *options]
    supervisor.run("Maven", command, log=cache_folder() / "maven.log", cwd=folder)


def unpack(supervisor: Supervisor, artifact: str, target: Path) -> None:
    """Unpack a zip or jar into a new folder. Its files lose their permissions."""
    target.mkdir()
    run_maven(
        supervisor, target, "copy", f"-Dartifact={artifact}", "-DoutputDirectory=."
    )
    (download,) = target.iterdir()
    with zipfile.ZipFile(download) as archive:
        archive.extractall(target)
    download.unlink()
