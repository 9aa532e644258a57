"""Assemble an OpenSearch server from Maven Central, once per machine.

Maven has the bare server and each module's jars, but no full distribution.
"""

import hashlib
import os
import re
import shutil
import tempfile
from pathlib import Path

from . import maven, versions
from .machine import SetupError, cache_folder, locked, on_path, require, say
from .processes import Supervisor

SERVER = "org.opensearch.distribution.integ-test-zip:opensearch:{version}:zip"

# The modules that InvenioRDM needs: folder -> (artifact, class).
MODULES = {
    "lang-painless": ("lang-painless", "painless.PainlessPlugin"),
    "analysis-common": ("analysis-common", "analysis.common.CommonAnalysisPlugin"),
    "mapper-extras": ("mapper-extras-client", "index.mapper.MapperExtrasPlugin"),
    "geo": ("geo", "geo.GeoModulePlugin"),
    "percolator": ("percolator-client", "percolator.PercolatorPlugin"),
    "parent-join": ("parent-join-client", "join.ParentJoinPlugin"),
    "reindex": ("reindex-client", "index.reindex.ReindexPlugin"),
}

POM = """\
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>local</groupId><artifactId>{name}</artifactId><version>1</version>
  <packaging>pom</packaging>
  {body}
</project>
"""
DEPENDENCY = """\
<dependencies><dependency>
  <groupId>org.opensearch.plugin</groupId>
  <artifactId>{artifact}</artifactId><version>{version}</version>
</dependency></dependencies>
"""
DESCRIPTOR = """\
name={name}
description={name}
version={version}
opensearch.version={version}
java.version=11
classname=org.opensearch.{plugin}
extended.plugins={extends}
has.native.controller=false
"""
PAINLESS_POLICY = """\
grant {
  permission java.lang.RuntimePermission "createClassLoader";
  permission java.lang.RuntimePermission "getClassLoader";
};
"""


def distribution(supervisor: Supervisor) -> Path:
    """The server's home folder. Nothing writes to it, so servers can share it."""
    recipe = repr((MODULES, DESCRIPTOR, PAINLESS_POLICY)).encode()
    cache, version = cache_folder(), versions.opensearch()
    home = cache / f"opensearch-{version}-{hashlib.sha256(recipe).hexdigest()[:8]}"
    with locked(cache / "opensearch.lock"):
        if not home.exists():
            say(f"Assembling OpenSearch {version} in {home}")
            with tempfile.TemporaryDirectory(dir=cache) as work:
                _download(supervisor, version, Path(work))
                _assemble(version, Path(work)).rename(home)
    return home


def java_home(home: Path) -> Path:
    """The Java on the PATH, or another of the system's if that is too old."""
    if given := os.environ.get("OPENSEARCH_JAVA_HOME"):
        return Path(given)
    require({"default-jre-headless": on_path("java")})
    default = Path(shutil.which("java")).resolve().parent.parent
    if not any(home.glob("lib/opensearch-3.*.jar")):
        return default
    for java in [default, *sorted(Path("/usr/lib/jvm").glob("*"))]:
        facts = java / "release"
        found = facts.exists() and re.search(r'JAVA_VERSION="(\d+)', facts.read_text())
        if found and int(found[1]) >= 21:
            return java
    raise SetupError(
        "OpenSearch 3 needs Java 21 or later. Name its folder in OPENSEARCH_JAVA_HOME."
    )


def _download(supervisor: Supervisor, version: str, work: Path) -> None:
    maven.unpack(supervisor, SERVER.format(version=version), work / "server")
    for name, (artifact, _) in MODULES.items():
        (work / name).mkdir()
        body = DEPENDENCY.format(artifact=artifact, version=version)
        (work / name / "pom.xml").write_text(POM.format(name=name, body=body))
    modules = "".join(f"<module>{name}</module>" for name in MODULES)
    body = f"<modules>{modules}</modules>"
    (work / "pom.xml").write_text(POM.format(name="all", body=body))
    maven.run_maven(supervisor, work, "copy-dependencies", "-DincludeScope=runtime")


def _assemble(version: str, work: Path) -> Path:
    home = next((work / "server").iterdir())
    for script in (home / "bin").iterdir():
        script.chmod(0o755)
    for name, (_, plugin) in MODULES.items():
        module = home / "modules" / name
        module.mkdir()
        for jar in (work / name).glob("target/dependency/*.jar"):
            if not (home / "lib" / jar.name).exists():
                shutil.copyfile(jar, module / jar.name)
        if version.startswith("3.") and not plugin.endswith("ModulePlugin"):
            plugin = plugin.removesuffix("Plugin") + "ModulePlugin"
        extends = "lang-painless" if name == "analysis-common" else ""
        (module / "plugin-descriptor.properties").write_text(
            DESCRIPTOR.format(
                name=name, version=version, plugin=plugin, extends=extends
            )
        )
    (home / "modules/lang-painless/plugin-security.policy").write_text(PAINLESS_POLICY)
    return home
