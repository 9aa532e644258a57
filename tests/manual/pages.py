"""The manual's pages, and the examples on them."""

import re
from textwrap import dedent

from dev.reference import DOCS

GENERATED = ("settings", "commands", "routes")


def text(page):
    return (DOCS / f"{page}.md").read_text()


def written_pages():
    return sorted(p.stem for p in DOCS.glob("*.md") if p.stem not in GENERATED)


def examples(page, language):
    found = re.findall(rf"^( *)```{language}\n(.*?)^\1```", text(page), re.M | re.S)
    return [dedent(code) for _, code in found]
