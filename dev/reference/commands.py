"""Each command, with the texts of its `--help`."""

from collections.abc import Iterator

import click

from invenio_stats_dashboard.cli import community_stats

from .markdown import prose, table

_INTRODUCTION = """\
Type `invenio community-stats` before each command. The commands also see restricted records.
Where `--community-id`, `--record-ids`, `--months` or `--event-types` may be repeated, you can
also give a list, as in `--record-ids a b c`."""


def leaves(
    group: click.Group = community_stats, path: str = ""
) -> Iterator[tuple[str, click.Command]]:
    """Yield each command that can be run, with the words that name it."""
    for name, command in sorted(group.commands.items()):
        if isinstance(command, click.Group):
            yield from leaves(command, f"{path}{name} ")
        else:
            yield path + name, command


def blocks() -> Iterator[str]:
    listed = [(name, c) for name, c in leaves() if not c.hidden]
    older_names = {c.callback: name for name, c in leaves() if c.hidden}
    yield "# Commands"
    yield _INTRODUCTION
    yield table(
        ("Command", "Does"),
        (
            (f"[`{name}`](#{name.replace(' ', '-')})", prose(c.help).partition("\n")[0])
            for name, c in listed
        ),
    )
    earlier: dict[str, set[tuple[str, str]]] = {}
    for name, command in listed:
        yield f"## {name}"
        yield from filter(None, (prose(command.help), prose(command.epilog)))
        if older := older_names.get(command.callback):
            yield f"Its older name, `invenio community-stats {older}`, works too."
        rows = [_row(name, p) for p in command.params if isinstance(p, click.Option)]
        # The explore commands share some twenty options.
        twin = next((n for n, own in earlier.items() if len(own & {*rows}) > 12), None)
        if twin:
            shared = earlier[twin]
            lacking = {flags for flags, _ in shared} - {flags for flags, _ in rows}
            but = f" except {', '.join(sorted(lacking))}" if lacking else ""
            link = f"[`{twin}`](#{twin.replace(' ', '-')})"
            yield f"It takes the options of {link}{but}, and these:"
            rows = [row for row in rows if row not in shared]
        else:
            earlier[name] = set(rows)
        if rows:
            yield table(("Option", "Effect"), rows)


def _row(command: str, option: click.Option) -> tuple[str, str]:
    if not option.help:
        raise ValueError(f"{command} {option.opts[0]} needs a help text.")
    flags = ", ".join(f"`{flag}`" for flag in (*option.opts, *option.secondary_opts))
    text, _, default = prose(option.help).removesuffix("]").partition(" [default: ")
    if option.show_default:
        default = f"`{option.default}`"
    notes = [text, _values(option), default and f"Default: {default}."]
    notes.append("Required." if option.required else "")
    return flags, " ".join(filter(None, notes))


def _values(option: click.Option) -> str:
    shape = option.metavar or option.type.name
    if isinstance(option.type, click.Choice):
        choices = list(option.type.choices)
    elif shape.startswith("["):
        choices = shape.strip("[]").split("|")
    else:
        return f"As `{shape}`." if shape.startswith("YYYY") else ""
    return f"One of {', '.join(f'`{choice}`' for choice in choices)}."
