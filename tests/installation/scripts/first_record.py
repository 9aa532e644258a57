"""Set the site up and publish a record, as was done before the package came."""

import json
from datetime import date
from pathlib import Path

from invenio_access.permissions import system_identity
from invenio_app.factory import create_app
from invenio_db.cli import create
from invenio_queues.proxies import current_queues
from invenio_rdm_records.proxies import current_rdm_records_service as records

from .instance import prepare_for_records
from .metadata import record_data

app = create_app()
with app.app_context():
    result = app.test_cli_runner().invoke(create, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    prepare_for_records(app, Path(app.instance_path) / "files")
    current_queues.declare()
    data = record_data(publication_date=date.today().isoformat(), has_files=False)
    record = records.publish(system_identity, records.create(system_identity, data).id)
    print(json.dumps(record.id))
