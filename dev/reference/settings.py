"""Each setting, with its default and the docstring that follows it in `config/`."""

import ast
import inspect
import json
from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from celery.schedules import crontab

from invenio_stats_dashboard import config

from .markdown import prose

PREFIXES = ("COMMUNITY_STATS_", "STATS_DASHBOARD_")

_INTRODUCTION = """\
Set these in `invenio.cfg`, or as environment variables with `INVENIO_` before the name.
Then restart the site. If you set only some keys of a dictionary, the other keys keep their
defaults."""

#: These come first, and any other module after them.
_ORDER = ("statistics", "dashboard", "explore", "operations", "migration")
_WIDTH = 88
_MOST_LINES = 40
_CRON_FIELDS = ("minute", "hour", "day_of_week", "day_of_month", "month_of_year")


def blocks() -> Iterator[str]:
    yield "# Settings"
    yield _INTRODUCTION
    others = sorted(module.name for module in iter_modules(config.__path__))
    for module_name in dict.fromkeys([*_ORDER, *others]):
        module = import_module(f"{config.__name__}.{module_name}")
        if described := dict(_descriptions(module)):
            yield f"## {prose(module.__doc__).rstrip('.')}"
        for name, text in described.items():
            yield f"### {name}"
            yield prose(text)
            yield _default(name, module)


def _descriptions(module: ModuleType) -> Iterator[tuple[str, str]]:
    body = ast.parse(inspect.getsource(module)).body
    for node, after in zip(body, [*body[1:], None], strict=True):
        match node:
            case (
                ast.Assign(targets=[ast.Name(id=name)])
                | ast.AnnAssign(target=ast.Name(id=name))
            ) if name.startswith(PREFIXES):
                if not isinstance(after, ast.Expr):
                    raise ValueError(f"The setting {name} needs a docstring.")
                yield name, ast.literal_eval(after.value)


def _default(name: str, module: ModuleType) -> str:
    value = getattr(module, name)
    if not (value and isinstance(value, dict | list)):
        return f"Default: `{_inline(value)}`"
    code = _spelled(value, f"{name} = ", "")
    if code.count("\n") < _MOST_LINES:
        return f"```python\n{code}\n```"
    return f"Default: see `{module.__name__.replace('.', '/')}.py`."


def _parts(value: Any) -> tuple[str, list[tuple[str, Any]], str] | None:
    """Give a container's brackets, and each item with what stands before it."""
    if isinstance(value, dict):
        return "{", [(f"{_inline(key)}: ", item) for key, item in value.items()], "}"
    if isinstance(value, list):
        return "[", [("", item) for item in value], "]"
    return None


def _inline(value: Any) -> str:
    if parts := _parts(value):
        opening, items, closing = parts
        return opening + ", ".join(key + _inline(item) for key, item in items) + closing
    if isinstance(value, crontab):
        given = ((field, getattr(value, f"_orig_{field}")) for field in _CRON_FIELDS)
        arguments = (f"{field}={_inline(at)}" for field, at in given if at != "*")
        return f"crontab({', '.join(arguments)})"
    if value is None or isinstance(value, int | float | tuple):
        return repr(value)
    return json.dumps(str(value), ensure_ascii=False)


def _spelled(value: Any, head: str, indent: str) -> str:
    """Lay a value out as the formatter would."""
    line, parts = indent + head + _inline(value), _parts(value)
    if len(line) < _WIDTH or not parts:
        return line
    opening, items, closing = parts
    inner = (_spelled(item, key, f"{indent}    ") + "," for key, item in items)
    return "\n".join([indent + head + opening, *inner, indent + closing])
