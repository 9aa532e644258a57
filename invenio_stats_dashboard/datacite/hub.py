"""Requests to the hub. The token is used here alone, and no error of ours carries it."""

import re
from ssl import SSLCertVerificationError
from typing import IO

import requests
from urllib3.exceptions import ConnectTimeoutError, ProxyError

from .. import __version__
from ..errors import StatsError
from . import options
from .options import CREATED_BY

_CONNECT_SECONDS = 15
#: The hub may answer with the whole report; only the beginning says anything new.
_ANSWER_BYTES = 64 << 10
_QUOTED_CHARACTERS = 300
#: A gateway's answers, behind which the hub may still be at work.
_GAVE_UP = (502, 504)
_ID = re.compile(r'"id"\s*:\s*"([0-9a-fA-F-]{36})"')
_WORD = re.compile(r"[A-Za-z0-9_-]{8,}")
_ADVICE = {
    401: "Check COMMUNITY_STATS_DATACITE_TOKEN; a token lasts a year.",
    403: "Check that the token's account may send usage reports.",
    404: "Check COMMUNITY_STATS_DATACITE_URL.",
    409: "The hub has another report for this month under the same created-by. If that "
    f"is another site's, set {CREATED_BY} to a name of your own. If it is this site's, "
    "from another tool or address, a new name would count the month twice.",
    413: "Lower part_bytes in COMMUNITY_STATS_DATACITE_LIMITS.",
}


class HubError(StatsError):
    """The hub refused a request, or was not reached."""


class LostAnswerError(HubError):
    """The hub may have taken the request, or may yet take it."""


def replace(report_id: str, body: IO[bytes], is_compressed: bool) -> None:
    """Create or replace a report. Only a compressed body clears its earlier subsets."""
    _request("PUT", f"/reports/{report_id}", body, is_compressed)


def append(body: IO[bytes]) -> str | None:
    """Add a compressed subset, and give the id of the report that the hub added it to.

    The hub finds that report by account, author and month, and adds whatever comes.
    So this request must never be repeated.
    """
    found = _ID.search(_request("POST", "/reports", body, is_compressed=True))
    return found[1].lower() if found else None


def without_token(text: str) -> str:
    """Blank out the token, and pieces of it, which an answer or an error may quote."""
    token = options.token()
    return _WORD.sub(
        lambda word: "[token]" if word[0] in token else word[0],
        text.replace(token, "[token]"),
    )


def _authorise(request: requests.PreparedRequest) -> requests.PreparedRequest:
    # As `auth`, because an entry in ~/.netrc would replace a plain header.
    request.headers["Authorization"] = f"Bearer {options.token()}"
    return request


def _request(method: str, path: str, body: IO[bytes], is_compressed: bool) -> str:
    outcome = _exchange(method, options.hub_url() + path, body, is_compressed)
    if isinstance(outcome, HubError):
        # Raised here, so that it has no cause or frame that holds the request.
        raise outcome
    return outcome


def _exchange(
    method: str, url: str, body: IO[bytes], is_compressed: bool
) -> str | HubError:
    headers = {
        "Accept": "application/json",
        "Content-Type": "application/gzip" if is_compressed else "application/json",
        "User-Agent": f"invenio-stats-dashboard/{__version__}",
        **({"Content-Encoding": "gzip"} if is_compressed else {}),
    }
    timeout = options.limit("timeout_seconds")
    with requests.Session() as session:
        # A proxy could read what is sent without TLS.
        session.trust_env = url.startswith("https:")
        try:
            with session.request(
                method,
                url,
                data=body,
                headers=headers,
                auth=_authorise,
                timeout=(min(_CONNECT_SECONDS, timeout), timeout),
                allow_redirects=False,
                stream=True,
            ) as response:
                return _judged(response)
        except requests.RequestException as error:
            return _unanswered(error)


def _judged(response: requests.Response) -> str | HubError:
    head = b""
    for chunk in response.iter_content(_ANSWER_BYTES):
        head += chunk
        if len(head) >= _ANSWER_BYTES:
            break
    text, status = without_token(head.decode(errors="replace")), response.status_code
    is_page = "html" in response.headers.get("Content-Type", "")
    if status in (200, 201) and not is_page:
        return text
    if status < 400:
        return HubError(
            f"The answer ({status}) is not the hub's receipt for a report. {_ADVICE[404]}"
        )
    said = f": {_quoted(text).rstrip('.')}" if text.strip() and not is_page else ""
    kind = LostAnswerError if status in _GAVE_UP else HubError
    advice = _ADVICE.get(status, "")
    if status == 422 and re.search("created.by", said, re.IGNORECASE):
        advice = f"Set {CREATED_BY} to a name that ends in an ASCII letter or digit."
    return kind(f"The hub answered {status}{said}. {advice}".strip())


def _unanswered(error: requests.RequestException) -> HubError:
    cause: BaseException = error
    while inner := cause.__cause__ or cause.__context__:
        cause = inner
    said = _quoted(without_token(str(cause) or type(cause).__name__)).rstrip(".")
    # urllib3 counts a refused connection and an unknown host among these time-outs.
    reason = getattr(error.args[0], "reason", None) if error.args else None
    is_untrusted = isinstance(cause, SSLCertVerificationError)
    if is_untrusted or isinstance(reason, ConnectTimeoutError | ProxyError):
        return HubError(f"The hub cannot be reached: {said}.")
    return LostAnswerError(f"The hub's answer did not arrive: {said}.")


def _quoted(text: str) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= _QUOTED_CHARACTERS else f"{line[:_QUOTED_CHARACTERS]}…"
