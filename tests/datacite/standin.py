"""A stand-in for DataCite's hub: an HTTP server on loopback, with the hub's traps.

It follows what the hub's source does, and has not been compared with the live service.
"""

import gzip
import json
import re
import threading
import uuid
from collections import Counter
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from jsonschema import Draft4Validator

TOKEN = "eyJhbGciOiJSUzI1NiJ9.c3RhbmQtaW4tYWNjb3VudA.bm90LWEtcmVhbC1zaWduYXR1cmU"
#: The token of another repository's account.
OTHER_TOKEN = "b3RoZXItYWNjb3VudA"
SCHEMA = (
    Path(__file__).parents[3] / "shared/data/counter/sushi_usage_schema.json"
).resolve()
MOST_DATASETS = 50_000


@dataclass
class Report:
    header: dict
    #: The datasets of a plain body, and those of each compressed one.
    plain: list = field(default_factory=list)
    subsets: list = field(default_factory=list)
    account: str = TOKEN

    @property
    def datasets(self):
        return self.plain + [dataset for subset in self.subsets for dataset in subset]


@dataclass
class Request:
    method: str
    path: str
    headers: dict
    body: bytes

    @property
    def is_compressed(self):
        return (
            self.headers["Content-Type"] == "application/gzip"
            and self.headers["Content-Encoding"] == "gzip"
        )


def match_key(header):
    return header["created-by"], header["reporting-period"]["begin-date"][:7]


class Hub:
    """`faults` maps a request's number, from 1, to a function that answers instead.

    It gets a function that does the hub's work, and gives a status, a body and perhaps
    headers, or None to hang up.
    """

    def __init__(self):
        self.reports, self.requests, self.faults = {}, [], {}
        #: What DataCite shows, by report, DOI, metric and access method. A report
        #: overwrites the events that it names, and nothing deletes one.
        self.events = {}
        #: What the background job found wrong with bodies that had been accepted.
        self.silently_refused = []
        self._schema = SCHEMA.exists() and Draft4Validator(
            json.loads(SCHEMA.read_text())
        )
        self._lock = threading.Lock()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.hub = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(
            target=self._server.serve_forever, args=(0.01,), daemon=True
        ).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def fail(self, fault, after=0):
        """Have a fault answer the next request, or one that many later."""
        self.faults[len(self.requests) + 1 + after] = fault

    def calls(self):
        """The requests since the last call, as "PUT", "POST gzip" and so on."""
        new = self.requests[getattr(self, "_told", 0) :]
        self._told = len(self.requests)
        return [r.method + (" gzip" if r.is_compressed else "") for r in new]

    def datasets(self, month):
        """All that the hub holds for a month, in whichever report."""
        reports = [r for r in self.reports.values() if match_key(r.header)[1] == month]
        return [dataset for report in reports for dataset in report.datasets]

    def shown(self, month):
        """The figures above 0 that DataCite shows, by DOI, metric and access method."""
        totals = Counter()
        for (id_, *figure), count in self.events.items():
            if match_key(self.reports[id_].header)[1] == month:
                totals[tuple(figure)] += count
        return dict(+totals)

    def answer(self, request):
        with self._lock:
            self.requests.append(request)
            fault = self.faults.pop(len(self.requests), None)

        def work():
            with self._lock:
                return self._work(request)

        return fault(work) if fault else work()

    def _work(self, request):
        accounts = {f"Bearer {token}": token for token in (TOKEN, OTHER_TOKEN)}
        if not (account := accounts.get(request.headers["Authorization"])):
            return _error(401, "Bad credentials.")
        if request.headers["Accept"] != "application/json":
            return _error(406, "The content type is not recognized.")
        root, _, id_ = request.path.removeprefix("/").partition("/")
        if root != "reports" or bool(id_) != (request.method == "PUT"):
            return _error(404, "The resource you are looking for doesn't exist.")
        is_gzip = request.is_compressed
        try:
            body = json.loads(
                gzip.decompress(request.body) if is_gzip else request.body
            )
            header, datasets = body["report-header"], body["report-datasets"]
            key = match_key(header)
            id_ = id_ and str(uuid.UUID(id_))
        except (OSError, KeyError, ValueError) as error:
            return _error(422, f"Unreadable: {error}")
        codes = [exception["code"] for exception in header.get("exceptions", ())]
        if is_gzip != (69 in codes):
            return _error(422, "Exception 69 goes with gzip, and only with it.")
        if not (datasets or is_gzip):
            return _error(422, "The report has no datasets.")
        if not re.search(r"[A-Za-z0-9._;:()/*~$=-]\Z", header["created-by"]):
            return _error(422, "Created by is invalid")
        for known, report in self.reports.items():
            is_own = report.account == account and id_ in ("", known)
            if not is_own and (known == id_ or match_key(report.header) == key):
                return _error(409, "The resource already exists.")
        if errors := self._errors(header, datasets):
            if not is_gzip:
                return _error(422, errors[0])
            self.silently_refused += errors
            datasets = []
        if request.method == "PUT":
            return self._put(account, id_, header, datasets, is_gzip)
        return self._post(account, key, header, datasets, is_gzip)

    def _errors(self, header, datasets):
        period = header["reporting-period"]
        rules = {
            "The release is not rd1.": header.get("release") == "rd1",
            "No created.": "created" in header,
            "Not one month.": period["begin-date"][:7] == period["end-date"][:7],
            "Too many datasets.": len(datasets) <= MOST_DATASETS,
        }
        errors = [message for message, holds in rules.items() if not holds]
        if self._schema:
            flattened = header | {"report-datasets": datasets}
            errors += [error.message for error in self._schema.iter_errors(flattened)]
        return errors

    def _put(self, account, id_, header, datasets, is_gzip):
        status = 200 if id_ in self.reports else 201
        report = self.reports.setdefault(id_, Report(header, account=account))
        report.header = header
        if is_gzip:
            report.plain, report.subsets = [], [datasets]
        else:
            report.plain = datasets
        self._publish(id_, datasets)
        return status, {"report": {"id": id_, "report-header": header}}

    def _post(self, account, key, header, datasets, is_gzip):
        known = (i for i, r in self.reports.items() if match_key(r.header) == key)
        if not (id_ := next(known, None)):
            id_ = str(uuid.uuid4())
            self.reports[id_] = Report(header, [] if is_gzip else datasets, [], account)
            self._publish(id_, datasets)
        if is_gzip:
            self.reports[id_].subsets.append(datasets)
            self._publish(id_, datasets)
        return 201, {"report": {"id": id_, "report-header": header}}

    def _publish(self, id_, datasets):
        for dataset in datasets:
            doi = dataset["dataset-id"][0]["value"].lower()
            instances = dataset["performance"][0]["instance"]
            if len(instances) > 8:
                self.silently_refused.append(f"{doi} has too many instances.")
                continue
            for each in instances:
                figure = (doi, each["metric-type"], each["access-method"])
                self.events[id_, *figure] = each["count"]


def _error(status, title):
    return status, {"errors": [{"status": str(status), "title": title}]}


def refusal(status, title="Out of order"):
    return lambda work: _error(status, title)


def lost_answer(work):
    work()


class _Handler(BaseHTTPRequestHandler):
    def do_PUT(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        answer = self.server.hub.answer(
            Request(self.command, self.path, self.headers, body)
        )
        if answer is None:
            return
        status, content, *more = answer
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        headers = {"Content-Type": "application/json", "Content-Length": len(data)}
        try:
            self.send_response(status)
            for name, value in (headers | dict(*more)).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(data)
        except ConnectionError:
            pass  # The client has given up, as some tests mean it to.

    do_POST = do_PUT

    def log_message(self, *args):
        pass
