"""The manual names what the code has."""

import re
import shlex
from pathlib import Path

import click

import invenio_stats_dashboard
from dev import reference
from invenio_stats_dashboard import config
from invenio_stats_dashboard.cli import community_stats
from invenio_stats_dashboard.search_indices import names
from invenio_stats_dashboard.search_indices.templates import FORMAT

from .pages import examples, text, written_pages


def test_the_generated_pages_are_current(app):
    stale = [p.name for p, new in reference.pages(app).items() if p.read_text() != new]
    assert not stale, "Run `.venv/bin/python -m dev.reference`."


def test_every_setting_is_described_and_none_is_made_up():
    known = {n for n in dir(config) if n.startswith(reference.settings.PREFIXES)}
    assert set(re.findall(r"^### (\w+)", text("settings"), re.M)) == known
    for page in written_pages():
        named = r"\b(?:COMMUNITY_STATS|STATS_DASHBOARD)_\w*[A-Z]\b"
        assert set(re.findall(named, text(page))) <= known, page


def test_every_command_line_in_an_example_is_understood(monkeypatch):
    # The files that the examples name are the reader's.
    monkeypatch.setattr(click.Path, "convert", lambda _, value, *__: value)
    lines = [
        line
        for page in written_pages()
        for code in examples(page, "(?:sh|console)")
        for line in re.findall(
            r"invenio community-stats (.*?)(?: [|>] .*)?$",
            code.replace("\\\n", ""),
            re.M,
        )
    ]
    for line in lines:
        command, words = community_stats, shlex.split(line, comments=True)
        while isinstance(command, click.Group):
            command = command.commands[words.pop(0)]
        command.make_context(line, words)
    assert len(lines) > 12


def test_the_formats_page_has_every_index_and_the_format():
    page = text("formats")
    indices = [v for v in vars(names).values() if str(v).startswith("stats-")]
    assert [name for name in indices if f"`{name}`" not in page] == []
    assert f"**format {FORMAT}**" in page


def test_troubleshooting_quotes_real_messages():
    files = Path(invenio_stats_dashboard.__file__).parent.rglob("*.py")
    source = re.sub(r'"\n\s*f?"', "", "".join(file.read_text() for file in files))
    table = text("troubleshooting").partition("## Messages")[2]
    quoted = re.findall(r"^\| `(.*?)`", table, re.M)
    parts = [part.strip() for message in quoted for part in message.split("…")]
    assert parts
    assert [part for part in parts if part not in source] == []
