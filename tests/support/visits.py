"""Views and downloads: through InvenioRDM's emitters and queue, or stored directly."""

from itertools import count
from zlib import crc32

from invenio_rdm_records.records.api import RDMDraft, RDMRecord
from invenio_stats.processors import anonymize_user, hash_id
from invenio_stats.proxies import current_stats
from invenio_stats.tasks import process_events
from opensearchpy.helpers import bulk

from .clock import moment, step

BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
# Looked up in InvenioRDM's own GeoIP file, never contacted.
ADDRESSES = {
    None: "192.0.2.1",
    "BR": "200.160.2.3",
    "DE": "141.20.1.1",
    "JP": "133.11.0.1",
    "US": "18.9.22.69",
}
VIEWS = "events-stats-record-view"
DOWNLOADS = "events-stats-file-download"
_numbers = count()


def client_of(visitor=None, country=None, agent=BROWSER):
    """A visitor's address and user agent, which is all that tells one from another."""
    number = crc32(visitor.encode()) if visitor else next(_numbers)
    address = ADDRESSES.get(country, ADDRESSES[None])
    if agent[-1:].isdigit():
        return address, f"{agent}.{number}"
    return f"{address.rpartition('.')[0]}.{number % 250 + 1}", agent


def request_of(referrer=None, headers=None, method="GET", address=None, **who):
    """Arguments for a test client, or for a request context."""
    usual, agent = client_of(**who)
    own = {"User-Agent": agent} | ({"Referer": referrer} if referrer else {})
    environ = {"REMOTE_ADDR": address or usual}
    return {"method": method, "headers": own | (headers or {}), "environ_base": environ}


class Visits:
    """A hit without a `visitor` comes from somebody new."""

    def _request(self, **who):
        return self.app.test_request_context(**request_of(**who))

    @step
    def fetch(self, path, user=None, **who):
        """A whole request for a page or a file, as a browser makes it."""
        response = self.client(user).open(path, buffered=True, **request_of(**who))
        assert response.status_code in (200, 206), response.status
        return response

    @step
    def view(self, record, times=1, via_api=False, **who):
        emit = current_stats.get_event_emitter("record-view")
        for _ in range(times):
            with self._request(**who):
                emit(self.app, record=RDMRecord.pid.resolve(record.id), via_api=via_api)

    @step
    def download(self, record, name=None, times=1, draft=False, via_api=False, **who):
        """Download the file `name`, by default the record's first."""
        emit = current_stats.get_event_emitter("file-download")
        for _ in range(times):
            with self._request(**who):
                cls = RDMDraft if draft else RDMRecord
                found = cls.pid.resolve(record.id, registered_only=False)
                obj = found.files[name or next(iter(record.files))].object_version
                emit(self.app, record=found, obj=obj, via_api=via_api)

    @step
    def index_events(self):
        """InvenioRDM's half-hourly task that empties the queues into the indices."""
        return process_events(["record-view", "file-download"])

    def plain_view(self, record, at, visitor=None, user_id=None, **fields):
        """An event for `store`, as a site without the package would have made it."""
        timestamp = moment(at).replace(tzinfo=None, microsecond=0).isoformat()
        address, agent = client_of(visitor, fields.get("country"))
        who = {"ip_address": address, "user_agent": agent, "user_id": user_id}
        with self.app.app_context():
            event = anonymize_user({"timestamp": timestamp, **who})
        return event | {
            "recid": record.id,
            "parent_recid": record.parent,
            "unique_id": f"ui_{record.id}",
            "country": None,
            "referrer": None,
            "via_api": False,
            "is_robot": False,
            "is_machine": False,
            **fields,
        }

    def plain_download(self, record, at, name=None, visitor=None, **fields):
        name = name or next(iter(record.files))
        with self.app.app_context():
            found = RDMRecord.pid.resolve(record.id).files[name].object_version
            bucket, file = str(found.bucket_id), str(found.file_id)
        return self.plain_view(record, at, visitor, **fields) | {
            "bucket_id": bucket,
            "file_id": file,
            "file_key": name,
            "size": record.files[name],
            "unique_id": f"{bucket}_{file}",
            **fields,
        }

    @step
    def store(self, events, suffix=None, stamped=True):
        """Write events straight into their months' indices, as arriving now.

        `suffix` names another index; `stamped=False` leaves `updated_timestamp` out.
        """
        stamp = {"updated_timestamp": self.clock.now.isoformat()} if stamped else {}
        actions = [
            {
                "_index": f"{self.prefix}{DOWNLOADS if 'file_id' in event else VIEWS}"
                f"-{suffix or event['timestamp'][:7]}",
                "_id": hash_id(event["timestamp"], {"unique_id": "?"} | event),
                "_source": event | stamp,
            }
            for event in events
        ]
        bulk(self.search, actions, refresh=True)
