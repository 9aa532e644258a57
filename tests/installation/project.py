"""A site's folder as invenio-cli wants it, with uv and pnpm."""

import json
import shlex
import sys

from dev import versions
from dev.demo.assets import OVERRIDES, add_instance_files, find_pnpm
from dev.environment import find_uv

from .host import Host

DESCRIPTION = """\
[cli]
flavour = RDM
python_package_manager = uv
javascript_package_manager = pnpm

[cookiecutter]
project_shortname = example
"""
#: invenio-cli rewrites the files in which the demo pins npm packages of InvenioRDM.
PNPM_HOOK = f"""\
exports.hooks = {{
  readPackage(found) {{
    for (const [name, version] of Object.entries({json.dumps(OVERRIDES)})) {{
      if (found.dependencies[name]) found.dependencies[name] = version;
    }}
    return found;
  }},
}};
"""


class Project(Host):
    def __init__(self, supervisor, folder, servers):
        super().__init__(supervisor, folder, servers)
        self._write_files()
        tools = folder / "tools"
        self.uv("venv", "--python", sys._base_executable, tools)
        self.uv("pip", "install", "--python", tools, "invenio-cli")
        self._programs = {
            "invenio-cli": tools / "bin" / "invenio-cli",
            "uv": find_uv(supervisor),
        }
        self._provide(self._programs["uv"])
        self._provide(find_pnpm(supervisor, folder / "npm.log"))
        self._environment.setdefault("UV_SYSTEM_CERTS", "true")
        hook = folder / "pnpmfile.cjs"
        hook.write_text(PNPM_HOOK)
        self._environment["npm_config_global_pnpmfile"] = str(hook)

    def _write_files(self):
        (self.folder / ".invenio").write_text(DESCRIPTION)
        (self.folder / "pyproject.toml").write_text(
            '[project]\nname = "example"\nversion = "1.0.0"\n'
            f'requires-python = "=={versions.python()}.*"\n'
            f"dependencies = {json.dumps(versions.HOSTS[versions.invenio()])}\n"
        )
        (self.instance / "invenio.cfg").rename(self.folder / "invenio.cfg")
        for name in ("app_data", "static", "templates"):
            (self.folder / name).mkdir()
        add_instance_files(self.folder / "assets")
        (self.folder / "assets/pnpm-workspace.yaml").unlink()

    def type(self, line):
        """Run a line of the manual."""
        program, *arguments = shlex.split(line, comments=True)
        return self.run(self._programs.get(program, program), *arguments)
