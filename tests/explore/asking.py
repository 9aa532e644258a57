"""Explore requests, and the few things that the shared driver cannot deposit."""

import csv
import io

from invenio_access.permissions import system_identity
from invenio_db import db
from invenio_pidstore.models import PersistentIdentifier, PIDStatus
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.records.api import RDMRecord
from invenio_vocabularies.proxies import current_service as vocabularies
from invenio_vocabularies.records.models import VocabularyType
from openpyxl import load_workbook

RELATIONS = ("cites", "references", "iscitedby", "isreferencedby", "ispartof")


def get(site, kind, user=None, headers=None, **params):
    """A streamed file is read at once, within the client's own context."""
    request = {"query_string": params, "headers": headers or {}, "buffered": True}
    return site.api("GET", f"/stats/{kind}", user, **request)


def ask(site, kind, user=None, **params):
    """The answer to a question that must succeed; by default about all time."""
    if "date" not in params:
        params.setdefault("period", "all")
    response = get(site, kind, user, **params)
    assert response.status_code == 200, response.text
    return response.json


def figure(site, metric, user=None, **params):
    return ask(site, "aggregate", user, metrics=metric, **params)["results"][metric]


def ranking(site, by, metric, user=None, **params):
    answer = ask(site, "breakdown", user, by=by, metrics=metric, **params)
    return [(row["id"], row[metric]) for row in answer["results"]]


def series(site, metric, user=None, **params):
    answer = ask(site, "timeseries", user, metrics=metric, **params)
    return [(row["date"], row[metric]) for row in answer["results"]]


def refusal(site, kind, status=400, user=None, **params):
    response = get(site, kind, user, **params)
    assert response.status_code == status, response.text
    return response.json["message"]


def csv_rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def sheet_rows(data, name="Results"):
    return list(load_workbook(io.BytesIO(data))[name].iter_rows(values_only=True))


def refresh_records(site):
    site.search.indices.refresh(f"{site.prefix}rdmrecords*")


def give_doi(site, record, doi, to_parent=False):
    """As a DOI provider would, without one."""
    with site.app.app_context():
        found = RDMRecord.pid.resolve(record.id)
        target = found.parent if to_parent else found
        target.pids = {"doi": {"identifier": doi, "provider": "external"}}
        PersistentIdentifier.create(
            "doi",
            doi,
            status=PIDStatus.REGISTERED,
            object_type="rec",
            object_uuid=target.id,
        )
        target.commit()
        db.session.commit()


def deposit_related(site, related, at=None, **description):
    """Publish a record with (relation, scheme, identifier) triples."""
    record = site.draft(at=at, **description)
    with site.app.app_context():
        if not VocabularyType.query.filter_by(id="relationtypes").count():
            vocabularies.create_type(system_identity, "relationtypes", "rlt")
            for id_ in RELATIONS:
                entry = {"id": id_, "type": "relationtypes", "title": {"en": id_}}
                vocabularies.create(system_identity, entry)
        data = record.data
        data["metadata"]["related_identifiers"] = [
            {"relation_type": {"id": relation}, "scheme": scheme, "identifier": name}
            for relation, scheme, name in related
        ]
        assert not records.update_draft(system_identity, record.id, data).errors
    return site.publish(record, at=at)
