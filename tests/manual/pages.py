"""The manual's pages, and the examples on them."""

import os
import re
import subprocess
from textwrap import dedent

from dev.reference import DOCS

GENERATED = ("settings", "commands", "routes", "metrics")


def text(page):
    return (DOCS / f"{page}.md").read_text()


def written_pages():
    return sorted(p.stem for p in DOCS.glob("*.md") if p.stem not in GENERATED)


def examples(page, language):
    found = re.findall(rf"^( *)```{language}\n(.*?)^\1```", text(page), re.M | re.S)
    return [dedent(code) for _, code in found]


def shell(site, code, **variables):
    """Run an example against the test site's OpenSearch, and give its output."""
    variables |= {"SEARCH": site.servers.search_url, "PREFIX": site.prefix}
    done = subprocess.run(
        ["bash", "-eu", "-c", code], env=os.environ | variables, capture_output=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.decode()
