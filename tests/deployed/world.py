"""The deployed site's records, and the model of them and of their visits."""

from collections import Counter
from datetime import UTC, datetime, timedelta

from ..support.compare import counts_only, differences, expected
from ..support.deposits import Record
from ..support.history import values_of
from ..support.model import Hit, Membership, Model, Version
from ..support.visits import DOWNLOADS, VIEWS
from .visitors import now

WORKS = [
    (["alpha"], {"a.pdf": 300, "b.csv": 70_000}, {"languages": ["eng", "deu"]}),
    (["alpha", "beta"], {"c.pdf": 5}, {"subjects": ["subject-1"], "formats": ["tape"]}),
    (["beta"], {}, {"resource_type": "software", "rights": ["cc0-1.0"]}),
    ([], {"d.zip": 900}, {"funders": ["funder-1"], "affiliations": ["org-1"]}),
]


class World:
    def __init__(self, site):
        """Publish the works two days ago. The package does not run yet."""
        self._site, self.model, self.versions = site, Model(), {}
        site.clock.set(now() - timedelta(days=2))
        self.first_day = site.clock.today
        communities = {slug: site.community(slug) for slug in ("alpha", "beta")}
        self.scopes = ["global", *communities.values()]
        for slugs, files, fields in WORKS:
            ids = [communities[slug] for slug in slugs]
            record = site.deposit(ids, files=files, **fields)
            self._note(record, site.clock.now)
            self.model.memberships += [
                Membership(record.parent, id_, site.clock.now) for id_ in ids
            ]
        site.clock.release()

    def _note(self, record, created):
        day, values = record.fields["publication_date"], values_of(record)
        version = Version(
            record.parent, record.owner, created, day, values, record.files
        )
        self.versions[record.id] = version
        self.model.versions.append(version)

    def publish_through(self, stack):
        record = Record("", "", "depositor", {}, {"publication_date": self.first_day})
        headers = {"Authorization": f"Bearer {self._site.users[record.owner].token}"}
        draft = stack.request("POST", "/api/records", json=record.data, headers=headers)
        assert draft.status_code == 201, draft.text
        path = f"/api/records/{draft.json()['id']}/draft/actions/publish"
        response = stack.request("POST", path, headers=headers)
        assert response.status_code == 202, response.text
        said = response.json()
        record.id, record.parent = said["id"], said["parent"]["id"]
        self._note(record, datetime.fromisoformat(said["created"]))

    def events(self):
        return [*self._site.documents(VIEWS), *self._site.documents(DOWNLOADS)]

    def times_stored(self):
        return Counter(event["referrer"] for event in self.events())

    def count(self, visits):
        """Tell the model of each visit that was answered, whatever the site has stored.

        The stored events settle only what no visitor can know: whether a request that
        was cut off had got as far as its event, and the hour of one that spanned two.
        """
        stored = {event["referrer"]: event["timestamp"] for event in self.events()}
        self.model.hits = []
        for visit in visits:
            if not visit.is_answered and visit.referrer not in stored:
                continue
            time, version = visit.sent, visit.version
            if visit.ended.hour != time.hour and visit.referrer in stored:
                stamp = datetime.fromisoformat(stored[visit.referrer])
                time = max(time, stamp.replace(tzinfo=UTC))
            # To InvenioRDM, somebody who is not logged in is new each hour.
            visitor = f"{visit.address} {time.hour}"
            origin = visit.country, visit.referrer_host
            self.model.hits.append(
                Hit(time, version, visitor, visit.file, version.values, *origin)
            )

    def differences(self, stack, scope, granularity="day"):
        span = scope, self.first_day, str(now().date())
        got = stack.read("community-stats", *span, granularity=granularity)
        want = expected(self.model, *span, granularity)
        return list(differences(want, counts_only(got)))
