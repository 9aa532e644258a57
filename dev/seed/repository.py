"""What people do on a site, each through InvenioRDM's own services."""

from copy import deepcopy

from flask_principal import Identity
from flask_security.utils import hash_password
from invenio_access.permissions import system_identity
from invenio_accounts.proxies import current_datastore
from invenio_communities.generators import CommunityRoleNeed
from invenio_communities.proxies import current_communities
from invenio_db import db
from invenio_rdm_records.fixtures.tasks import get_authenticated_identity
from invenio_rdm_records.proxies import current_rdm_records_service as records
from invenio_rdm_records.proxies import current_record_communities_service as membership
from invenio_requests import current_requests_service as requests

from ..demo.site import ADMIN_EMAIL, PASSWORD
from .files import stand_in
from .install import ADMIN_ROLE
from .vocabularies import Vocabularies


def _check(errors: list) -> None:
    """The membership service returns its errors instead of raising them."""
    if errors:
        raise ValueError("; ".join(str(error["message"]) for error in errors))


class Repository:
    """Users go by their user name, communities by slug, records by their PID."""

    def __init__(self) -> None:
        self.vocabularies = Vocabularies()
        self.password = hash_password(PASSWORD)
        self.users: dict[str, Identity] = {}
        self.communities: dict[str, str] = {}
        self.curators: dict[str, Identity] = {}
        #: The community and the request of each draft that waits.
        self.reviews: dict[str, tuple[str, str]] = {}
        self.user("admin")
        current_datastore.add_role_to_user(ADMIN_EMAIL, ADMIN_ROLE)
        current_datastore.commit()

    def user(self, name: str) -> Identity:
        """The user of that name, who is created on first use."""
        if name not in self.users:
            user = current_datastore.create_user(
                email=f"{name}@example.org",
                username=name,
                password=self.password,
                active=True,
                confirmed_at=db.func.now(),
                verified_at=db.func.now(),
                user_profile={"full_name": name.replace("-", " ").capitalize()},
            )
            current_datastore.commit()
            self.users[name] = get_authenticated_identity(user.id)
        return self.users[name]

    def create_community(self, owner: str, data: dict) -> None:
        data, identity = deepcopy(data), self.user(owner)
        if kind := data["metadata"].get("type"):
            self.vocabularies.ensure("communitytypes", kind)
        # Only the system may set a theme.
        theme = data.pop("theme", None)
        service = current_communities.service
        id_ = service.create(identity, data).id
        if theme:
            service.update(system_identity, id_, {**data, "theme": theme})
        identity.provides.add(CommunityRoleNeed(id_, "owner"))
        self.communities[data["slug"]] = id_
        self.curators[data["slug"]] = identity

    def deposit(
        self,
        owner: str,
        data: dict,
        files: dict[str, int],
        submit_to: str | None = None,
        after: str | None = None,
    ) -> str:
        """Publish a record with stand-in files, as the version `after` one if given.

        A record that is submitted to a community stays a draft until `decide`.
        """
        identity, data = self.user(owner), deepcopy(data)
        self.vocabularies.ensure_all(data["metadata"])
        data["files"] = {"enabled": bool(files)}
        draft = records.new_version(identity, after) if after else None
        pid = (draft or records.create(identity, data)).id
        try:
            if after:
                records.update_draft(identity, pid, data)
            self._upload(identity, pid, files)
            if submit_to:
                self._submit(identity, pid, submit_to)
            else:
                records.publish(identity, pid)
        except Exception:
            db.session.rollback()
            records.delete_draft(system_identity, pid)
            raise
        return pid

    def _upload(self, identity: Identity, pid: str, files: dict[str, int]) -> None:
        service = records.draft_files
        if files:
            service.init_files(identity, pid, [{"key": name} for name in files])
        for name, size in files.items():
            service.set_file_content(identity, pid, name, stand_in(name, size))
            service.commit_file(identity, pid, name)

    def _submit(self, identity: Identity, pid: str, slug: str) -> None:
        receiver = {"community": self.communities[slug]}
        review = {"type": "community-submission", "receiver": receiver}
        records.review.update(identity, pid, review)
        request = records.review.submit(identity, pid, require_review=True)
        self.reviews[pid] = slug, request.id

    def decide(self, pid: str, action: str) -> None:
        slug, request = self.reviews.pop(pid)
        requests.execute_action(self.curators[slug], request, action)

    def include(self, owner: str, pid: str, slug: str) -> None:
        """The owner asks to join a community, and its curator accepts."""
        wanted = [{"id": self.communities[slug], "require_review": True}]
        asked, errors = membership.add(self.user(owner), pid, {"communities": wanted})
        _check(errors)
        requests.execute_action(self.curators[slug], asked[0]["request_id"], "accept")

    def add(self, pid: str, slug: str) -> None:
        """Join a community without a request, as in an import."""
        _check(membership.bulk_add(system_identity, self.communities[slug], [pid]))

    def remove(self, pid: str, slug: str) -> None:
        data = {"communities": [{"id": self.communities[slug]}]}
        _check(membership.remove(system_identity, pid, data)[1])

    def delete(self, pid: str, reason: str | None = None) -> None:
        tombstone = {"removal_reason": {"id": reason}} if reason else {}
        records.delete_record(system_identity, pid, tombstone)

    def restore(self, pid: str) -> None:
        records.restore_record(system_identity, pid)

    def lift_embargo(self, pid: str) -> None:
        records.lift_embargo(system_identity, pid)
