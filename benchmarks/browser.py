"""Requests to an application in this process, as an anonymous browser makes them."""

from contextvars import Context
from typing import Any

from flask import Flask
from werkzeug.test import TestResponse

from tests.support.visits import BROWSER

from .site import URL


def request(app: Flask, path: str, json: Any = None) -> TestResponse:
    """GET, or POST some JSON. It shares no database session with the caller."""
    response = Context().run(
        app.test_client(use_cookies=False).open,
        path,
        method="GET" if json is None else "POST",
        base_url=URL,
        headers={"User-Agent": BROWSER},
        json=json,
        buffered=True,
    )
    if response.status_code != 200:
        raise SystemExit(f"{path} gave {response.status}: {response.text[:300]}")
    return response
