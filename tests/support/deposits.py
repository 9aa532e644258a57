"""What depositors and curators do, through InvenioRDM's own services."""

from dataclasses import dataclass
from io import BytesIO

from invenio_access.permissions import any_user, authenticated_user, system_identity
from invenio_access.utils import get_identity
from invenio_accounts.proxies import current_datastore
from invenio_communities.proxies import current_communities
from invenio_communities.utils import load_community_needs
from invenio_rdm_records.proxies import current_rdm_records
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_requests.proxies import current_requests_service as requests

from .clock import step
from .metadata import record_data


@dataclass
class Record:
    """One version. `files` maps names to sizes; `fields` go to `record_data`."""

    id: str
    parent: str
    owner: str
    files: dict
    fields: dict

    @property
    def data(self):
        return record_data(has_files=bool(self.files), **self.fields)


class Deposits:
    """Every step also takes `at`, the moment at which it happens."""

    def identity(self, user):
        identity = get_identity(current_datastore.get_user_by_id(self.users[user].id))
        identity.provides |= {any_user, authenticated_user}
        with self.app.test_request_context():
            load_community_needs(identity)
        return identity

    @step
    def community(self, slug, restricted=False, parent=None):
        """Create a community that the curator owns. Returns its UUID."""
        service = current_communities.service
        data = {
            "slug": slug,
            "metadata": {"title": slug.title()},
            "access": {
                "visibility": "restricted" if restricted else "public",
                "review_policy": "open",
            },
        }
        community = service.create(self.identity("curator"), data).id
        if parent:
            data = service.read(system_identity, parent).data
            service.update(
                system_identity, parent, data | {"children": {"allow": True}}
            )
            service.bulk_update_parent(system_identity, [community], parent)
        return community

    @step
    def draft(self, owner="depositor", files=None, **fields):
        fields.setdefault("publication_date", self.clock.today)
        record = Record("", "", owner, files or {}, fields)
        draft = records.create(self.identity(owner), record.data)
        record.id, record.parent = draft.id, draft.data["parent"]["id"]
        self._upload(record)
        return record

    @step
    def publish(self, record):
        records.publish(system_identity, record.id)
        return record

    @step
    def deposit(self, communities=(), **description):
        """Publish a new work and put it into `communities`, all at one moment."""
        now = self.clock.now
        record = self.publish(self.draft(at=now, **description), at=now)
        for community in communities:
            self.add(record, community, at=now)
        return record

    @step
    def new_version(self, previous, files=None, **changes):
        """Publish a version with the metadata of `previous`, but not its files."""
        fields = previous.fields | {"publication_date": self.clock.today} | changes
        id_ = records.new_version(system_identity, previous.id).id
        record = Record(id_, previous.parent, previous.owner, files or {}, fields)
        records.update_draft(system_identity, id_, record.data)
        self._upload(record)
        records.publish(system_identity, id_)
        return record

    @step
    def edit(self, record, **changes):
        record.fields = record.fields | changes
        pids = records.edit(system_identity, record.id).data["pids"]
        records.update_draft(system_identity, record.id, record.data | {"pids": pids})
        records.publish(system_identity, record.id)

    def restrict(self, record, at=None):
        self.edit(record, restricted=True, at=at)

    @step
    def add(self, record, community):
        """The quickest way in, `bulk_add`, which leaves no request behind."""
        service = current_rdm_records.record_communities_service
        assert not service.bulk_add(system_identity, community, [record.id])

    @step
    def submit(self, draft, community):
        """Submit a draft for review. Returns the request's id."""
        owner = self.identity(draft.owner)
        review = {"type": "community-submission", "receiver": {"community": community}}
        records.review.update(owner, draft.id, review)
        return records.review.submit(owner, draft.id, require_review=True).id

    @step
    def request_inclusion(self, record, community):
        """Returns the request's id. A curator's own request is accepted at once."""
        service = current_rdm_records.record_communities_service
        identity = self.identity(record.owner)
        data = {"communities": [{"id": community}]}
        (processed,), _ = service.add(identity, record.id, data)
        return processed["request_id"]

    @step
    def decide(self, request, action):
        """The curator's `accept` or `decline`."""
        requests.execute_action(self.identity("curator"), request, action)

    @step
    def remove(self, record, community):
        service = current_rdm_records.record_communities_service
        data = {"communities": [{"id": community}]}
        _, errors = service.remove(system_identity, record.id, data)
        assert not errors

    @step
    def delete(self, record):
        records.delete_record(system_identity, record.id, {"citation_text": "Gone"})

    @step
    def restore(self, record):
        records.restore_record(system_identity, record.id)

    def _upload(self, record):
        files = records.draft_files
        for name, size in record.files.items():
            files.init_files(system_identity, record.id, [{"key": name}])
            content = BytesIO(b"x" * size)
            files.set_file_content(system_identity, record.id, name, content, size)
            files.commit_file(system_identity, record.id, name)
