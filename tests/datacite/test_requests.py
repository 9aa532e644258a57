"""What goes over the wire, and what comes of each answer. These tests need no site."""

import gzip
import json
import logging
import socket
import threading
import traceback
import tracemalloc
from datetime import date
from io import BytesIO

import pytest
import requests
from flask import Flask

from invenio_stats_dashboard.datacite import hub as client
from invenio_stats_dashboard.datacite import options
from invenio_stats_dashboard.datacite.checks import (
    InvalidReportError,
    check_dataset,
    check_header,
)
from invenio_stats_dashboard.datacite.hub import HubError, LostAnswerError
from invenio_stats_dashboard.datacite.request_body import spooled
from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.settings import load_defaults

from .reports import HEADER, PERIOD, dataset, datasets, instance
from .standin import OTHER_TOKEN, SCHEMA, TOKEN, lost_answer, refusal

ID = "0a0a0a0a-0000-5000-8000-000000000000"


@pytest.fixture(autouse=True)
def config(hub):
    app = Flask(__name__)
    app.config["COMMUNITY_STATS_DATACITE_URL"] = hub.url
    app.config["COMMUNITY_STATS_DATACITE_TOKEN"] = TOKEN
    load_defaults(app)
    with app.app_context():
        yield app.config


def limit(config, **limits):
    config["COMMUNITY_STATS_DATACITE_LIMITS"] |= limits


def body(entries, is_compressed=False, header=HEADER):
    with spooled(entries) as bodies:
        return BytesIO(next(b.read() for b in bodies.files(header, is_compressed)))


def failure():
    with pytest.raises(HubError) as caught:
        client.replace(ID, body(datasets(1)), False)
    return caught.value


def test_the_stand_in_has_the_hubs_traps(hub):
    def post_plain(entries):
        headers = {
            "Authorization": f"Bearer {TOKEN}",
            "Accept": "application/json",
            "Content-Type": "application/json",
        }
        url = f"{hub.url}/reports"
        return requests.post(url, data=body(entries), headers=headers).status_code

    assert [post_plain(datasets(1)), post_plain(datasets(3))] == [201, 201]
    assert len(hub.datasets("2025-03")) == 1
    (id_,) = hub.reports
    assert [client.append(body(datasets(2), True)) for _ in range(2)] == [id_, id_]
    assert len(hub.datasets("2025-03")) == 5
    client.replace(id_, body(datasets(2)), False)
    assert len(hub.datasets("2025-03")) == 6
    client.replace(id_, body(datasets(3), True), True)
    assert hub.datasets("2025-03") == datasets(3)


@pytest.mark.parametrize("is_compressed", [False, True])
def test_the_stand_in_shows_a_figure_until_it_is_sent_as_zero(hub, is_compressed):
    def shown_after(*entries):
        client.replace(ID, body(entries, is_compressed), is_compressed)
        return {doi[-1]: count for (doi, *_), count in hub.shown("2025-03").items()}

    assert shown_after(dataset(1, 5), dataset(2, 7)) == {"1": 5, "2": 7}
    assert shown_after(dataset(1, 4)) == {"1": 4, "2": 7}
    assert shown_after(dataset(2, 0)) == {"1": 4}


def test_the_stand_in_refuses_no_datasets_a_bad_name_and_a_taken_one(hub, config):
    with pytest.raises(HubError, match=r"422.*no datasets"):
        client.replace(ID, body([]), False)
    accented = HEADER | {"created-by": "Università"}
    with pytest.raises(HubError, match=r"422.*Created by"):
        client.replace(ID, body(datasets(1), True, accented), True)
    client.replace(ID, body(datasets(1)), False)
    config["COMMUNITY_STATS_DATACITE_TOKEN"] = OTHER_TOKEN
    with pytest.raises(HubError, match="409"):
        client.replace(ID.replace("a", "b"), body(datasets(1)), False)
    with pytest.raises(HubError, match="409"):
        client.append(body(datasets(1), True))
    assert hub.datasets("2025-03") == datasets(1)


@pytest.mark.skipif(not SCHEMA.exists(), reason="The hub's schema is absent.")
def test_the_stand_in_refuses_a_bad_body_aloud_only_if_it_is_plain(hub):
    def bad(is_compressed):
        given = body(datasets(1), is_compressed).read()
        text = gzip.decompress(given) if is_compressed else given
        text = text.replace(b"client-id", b"ror")
        return BytesIO(gzip.compress(text) if is_compressed else text)

    with pytest.raises(HubError, match=r"422.*'ror' is not one of"):
        client.replace(ID, bad(False), False)
    client.replace(ID, bad(True), True)
    assert (len(hub.silently_refused), hub.datasets("2025-03")) == (1, [])


@pytest.mark.parametrize(
    ("how_many", "limits", "parts", "is_large"),
    [
        (0, {}, [0], False),
        (3, {"part_datasets": 3}, [3], False),
        (7, {"part_datasets": 3}, [3, 3, 1], True),
        (3, {"plain_bytes": 1000}, [3], True),
        # A dataset is about 430 bytes.
        (5, {"part_bytes": 1000}, [2, 2, 1], True),
        (2, {"part_bytes": 10}, [1, 1], True),
    ],
)
def test_parts_hold_each_dataset_once_under_one_header(
    config, how_many, limits, parts, is_large
):
    limit(config, **limits)
    with spooled(datasets(how_many)) as bodies:
        assert (bodies.parts, bodies.is_large) == (parts, is_large)
        sent = [
            json.loads(gzip.decompress(b.read())) for b in bodies.files(HEADER, True)
        ]
    assert [d for b in sent for d in b["report-datasets"]] == datasets(how_many)
    assert [len(b["report-datasets"]) for b in sent] == parts
    for header in (b["report-header"] for b in sent):
        assert [exception["code"] for exception in header["exceptions"]] == [69]
        assert header | {"exceptions": []} == HEADER


def test_memory_does_not_grow_with_the_report():
    tracemalloc.start()
    try:
        with spooled(dataset(n, title="x" * 10_000) for n in range(1100)) as bodies:
            assert (bodies.size > 11_000_000, bodies.is_large) == (True, True)
            assert sum(1 for _ in bodies.files(HEADER, True)) == 1
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_the_digest_follows_the_content_but_not_the_order_or_the_time():
    def digest(entries, **header):
        with spooled(entries) as bodies:
            return bodies.digest(HEADER | header)

    first = digest(datasets(2))
    assert digest(datasets(2)[::-1], created="2026-01-01T00:00:00Z") == first
    assert digest([dataset(0), dataset(1, count=2)]) != first
    assert digest(datasets(2), **{"created-by": "Another"}) != first


def performance(*instances):
    return [{"period": PERIOD, "instance": list(instances)}]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"publisher": None}, "has no publisher"),
        ({"publisher-id": None}, "has no publisher-id"),
        ({"publisher-id": [{"type": "ror", "value": "x"}]}, "none of isni"),
        ({"data-type": "software"}, "data-type"),
        ({"dataset-id": [{"type": "uri", "value": "x"}]}, "DOI as its first"),
        ({"performance": performance() * 2}, "one period"),
        ({"performance": performance(instance(), instance())}, "repeated"),
        ({"performance": performance(instance(**{"access-method": None}))}, "unknown"),
        ({"performance": performance(instance(1.5))}, "whole number"),
    ],
)
def test_a_dataset_that_the_hub_would_drop_in_silence_is_refused(change, fault):
    with pytest.raises(InvalidReportError, match=fault):
        check_dataset(dataset(1) | change)


@pytest.mark.parametrize(
    "change",
    [
        {"release": "RD1"},
        {"created-by": " "},
        {"reporting-period": PERIOD | {"end-date": "2025-03-30"}},
    ],
)
def test_so_is_such_a_header(change):
    check_header(HEADER, date(2025, 3, 1))
    with pytest.raises(InvalidReportError):
        check_header(HEADER | change, date(2025, 3, 1))


@pytest.mark.parametrize(
    ("fault", "kind", "text"),
    [
        (refusal(401, "Bad credentials"), HubError, "a token lasts a year"),
        (refusal(422, "No such\n\x1brelease"), HubError, "422"),
        (refusal(503, "x" * 200_000), HubError, "xxx…"),
        (refusal(504), LostAnswerError, "504"),
        (lost_answer, LostAnswerError, "did not arrive"),
        (lambda _: (201, b"{", {"Content-Length": 9}), LostAnswerError, "not arrive"),
        (lambda _: (200, b"<p>", {"Content-Type": "text/html"}), HubError, "receipt"),
        (lambda _: (307, b"", {"Location": "/reports"}), HubError, "receipt"),
    ],
)
def test_each_failure_is_named_and_nothing_is_repeated(hub, fault, kind, text):
    hub.fail(fault)
    error = failure()
    assert (type(error), text in str(error)) == (kind, True)
    assert str(error).isprintable()
    assert len(str(error)) < 500
    assert hub.calls() == ["PUT"]


def test_a_hub_that_is_away_has_taken_nothing_and_a_slow_one_may_have(hub, config):
    limit(config, timeout_seconds=0.2)
    given_up = threading.Event()
    hub.fail(lambda work: given_up.wait(30) and work())
    assert type(failure()) is LostAnswerError
    given_up.set()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        config["COMMUNITY_STATS_DATACITE_URL"] = f"http://127.0.0.1:{port}"
        error = failure()
    assert (type(error), "refused" in str(error)) == (HubError, True)


@pytest.mark.parametrize("quoted", [TOKEN, TOKEN[:30], TOKEN.rpartition(".")[2]])
def test_an_answer_that_quotes_the_token_is_blanked(hub, caplog, quoted):
    caplog.set_level(logging.DEBUG)
    hub.fail(refusal(401, f"Cannot decode {quoted}"))
    error = failure()
    assert "Cannot decode [token]" in str(error)
    whole = traceback.TracebackException.from_exception(error, capture_locals=True)
    seen = "".join(whole.format()) + caplog.text
    assert not [piece for piece in TOKEN.split(".") if piece[:8] in seen]


def test_a_pasted_line_end_and_a_trailing_path_do_no_harm(hub, config):
    config["COMMUNITY_STATS_DATACITE_TOKEN"] = f"{TOKEN}\n"
    config["COMMUNITY_STATS_DATACITE_URL"] = f"{hub.url}/reports/"
    client.replace(ID, body(datasets(1)), False)
    assert hub.datasets("2025-03") == datasets(1)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("TOKEN", f"Bearer {TOKEN}"),
        ("TOKEN", f"{TOKEN[:30]}\n{TOKEN[30:]}"),
        ("TOKEN", [TOKEN]),
        ("URL", "STAND-IN"),
        ("URL", f"https://me:{TOKEN}@STAND-IN"),
        ("URL", "https://STAND-IN:port"),
        ("URL", None),
        ("FIRST_MONTH", "March"),
        ("LIMITS", {"part_datasets": 0}),
    ],
)
def test_a_bad_setting_is_named_without_the_token(hub, config, name, value):
    if isinstance(value, str):
        value = value.replace("STAND-IN", hub.url.removeprefix("http://"))
    config[f"COMMUNITY_STATS_DATACITE_{name}"] = value
    with pytest.raises(ConfigurationError, match=f"DATACITE_{name}") as caught:
        options.check_all()
    assert TOKEN[:20] not in str(caught.value)


def test_the_token_goes_to_another_machine_by_https_only(hub, monkeypatch):
    monkeypatch.setattr(options, "_LOOPBACK", ())
    with pytest.raises(ConfigurationError, match="must be an https"):
        client.replace(ID, body(datasets(1)), False)
    assert hub.calls() == []
