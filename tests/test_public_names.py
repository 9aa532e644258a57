"""What sites and their programs rely on stays. An addition passes; a removal fails.

`STATS_PIN_NAMES=1 ./run-tests.sh tests/test_public_names.py` records the additions.
"""

import inspect
import json
import os
import re
from pathlib import Path

import pytest
from celery.local import Proxy
from werkzeug.local import LocalProxy

import invenio_stats_dashboard as package
from dev.reference.commands import leaves
from dev.reference.routes import api_of, own_routes
from dev.reference.settings import PREFIXES
from invenio_stats_dashboard import config, permissions, tasks
from tests.ui.pages import components

PINNED = Path(__file__).with_name("public_names.json")
#: The last two are between an aggregator and the runner.
INTERNAL = r"_|run_together$|documents$"


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith(package.__name__)


def is_task(thing):
    return type(thing) is Proxy


def python_objects():
    found = {name: getattr(package, name) for name in package.__all__}
    for name, thing in vars(tasks).items():
        if name == "CommunityStatsAggregationTask" or is_task(thing):
            found[f"tasks.{name}"] = thing
    for name, cls in list(found.items()):
        if not isinstance(cls, LocalProxy) and inspect.isclass(cls):
            for method, function in inspect.getmembers(cls, inspect.isroutine):
                if is_ours(function) and not re.match(INTERNAL, method):
                    found[f"{name}.{method}"] = function
    return found


def signature(thing):
    if isinstance(thing, LocalProxy) or not callable(thing):
        return None
    return inspect.signature(
        thing if inspect.isclass(thing) else getattr(thing, "run", thing)
    )


def arguments(thing):
    """Spell a signature as `a, b=, *, c=, **`: `=` marks what may be left out."""
    if (found := signature(thing)) is None:
        return None
    words = []
    for p in found.parameters.values():
        if p.kind in (p.KEYWORD_ONLY, p.VAR_POSITIONAL) and "*" not in words:
            words.append("*")
        if p.kind == p.VAR_KEYWORD:
            words.append("**")
        elif p.kind != p.VAR_POSITIONAL:
            words.append(p.name + "=" * (p.default is not p.empty))
    return ", ".join(words)


def keeps_calls_working(pinned, current):
    old, new = (re.findall(r"[\w=*]+", text or "") for text in (pinned, current))

    def in_order(words):
        names = [word.rstrip("=") for word in words if word != "**"]
        return names[: names.index("*")] if "*" in names else names

    return (
        in_order(new)[: len(in_order(old))] == in_order(old)
        and all(word in new or f"{word}=" in new for word in old if word != "*")
        and all(word in old for word in new if word[-1] not in "=*")
    )


def command_words():
    for name, command in leaves():
        yield name
        for option in command.params:
            for flag in (*option.opts, *option.secondary_opts):
                yield f"{name} {flag}"


def setting_names():
    for name in dir(config):
        if name.startswith(PREFIXES):
            yield name
            if isinstance(default := getattr(config, name), dict):
                yield from (f"{name}[{key}]" for key in default)


def route_words(app):
    for path, methods, endpoint, _ in (
        *own_routes(app),
        *own_routes(api_of(app), "/api"),
    ):
        yield from (f"{method} {path} {endpoint}" for method in methods.split(", "))


def query_words(app):
    for name in config.COMMUNITY_STATS_QUERIES:
        yield name
        query = app.extensions["invenio-stats"].get_query(name)
        for key, field in query.parameters().fields.items():
            yield f"{name} {field.data_key or key}"


def current_names(app):
    policy = permissions.CommunityStatsPermissionPolicy
    celery = app.extensions["invenio-celery"].celery
    return {
        "commands": command_words(),
        "components": components("[...componentsMap.keys()]"),
        "permissions": (name for name in vars(policy) if name.startswith("can_")),
        "queries": query_words(app),
        "routes": route_words(app),
        "settings": setting_names(),
        "tasks": (name for name in celery.tasks if name.startswith(package.__name__)),
    }


def test_nothing_public_is_gone(app):
    with app.app_context():
        python = {name: arguments(thing) for name, thing in python_objects().items()}
        current = {kind: sorted(names) for kind, names in current_names(app).items()}
    pinned = json.loads(PINNED.read_text())
    gone = [
        f"{name}({words})"
        for name, words in pinned.pop("python").items()
        if name not in python or not keeps_calls_working(words, python[name])
    ]
    gone += [
        n for kind, names in pinned.items() for n in names if n not in current[kind]
    ]
    assert gone == []
    if os.environ.get("STATS_PIN_NAMES"):
        everything = current | {"python": python}
        PINNED.write_text(json.dumps(everything, indent=1, sort_keys=True) + "\n")


@pytest.mark.parametrize(
    ("current", "works"),
    [
        ("a, b=, **", True),
        ("a=, b=, c=, *, d=, **", True),
        ("a, **", False),
        ("a, b, **", False),
        ("a, c=, b=, **", False),
        ("a, *, b=, **", False),
        ("a, b=, *, c, **", False),
        ("a, b=", False),
    ],
)
def test_a_changed_signature_passes_only_if_every_call_still_works(current, works):
    assert keeps_calls_working("a, b=, **", current) == works
