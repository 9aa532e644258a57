"""One fixed history, told to the site and to the model, and every kind of answer to it."""

from datetime import timedelta
from random import Random

from ..explore.asking import get
from ..support.clock import moment
from ..support.compare import assert_agrees, counts_only
from ..support.history import COMMUNITIES, REFERRER_HOSTS, Player, Turn
from ..support.model import Model

FIRST_DAY = "2024-11-01"
# The model takes minutes for many more.
OLD_EVENTS = 100
WORKS = [
    ({"a.pdf": 3}, ["alpha"], {"subjects": ["ice", "rock"], "publisher": "Press A"}),
    ({"a.pdf": 5, "b.csv": 70}, ["alpha", "beta"], {"languages": ["eng", "deu"]}),
    ({}, ["beta"], {"resource_type": "software", "subjects": ["ice"]}),
    ({"c.csv": 900}, [], {"funders": ["funder-1"], "rights": ["cc0-1.0"]}),
]


class World(Player):
    """It begins as a site that ran from November 2024 to January without the package."""

    def __init__(self, site):
        self.site = site
        self.model = Model(site.app.config["COMMUNITY_STATS_TOP_SUBCOUNT_LIMIT"])
        self.pairs, self.kinds, self._random = [], {}, Random(1)
        site.clock.set(moment(FIRST_DAY))
        with site.without_hooks():
            self.communities = {slug: site.community(slug) for slug in COMMUNITIES}
            for files, slugs, fields in WORKS:
                self.deposit("fixed", "depositor", fields, files, slugs)
            self._store_old_events()
            self.deposit("fixed", "second-depositor", {}, {"d.pdf": 11}, ["beta"])

    def _details(self):
        choice = self._random.choice
        visitor, country = choice("abcdefg"), choice(["BR", "DE", "JP", None])
        return visitor, choice([None, None, 0, 1]), country, choice([*REFERRER_HOSTS])

    def _store_old_events(self):
        site, events = self.site, []
        for number in range(OLD_EVENTS):
            at = moment("2024-11-02") + timedelta(minutes=1140 * number)
            record, version = self._random.choice(self.pairs)
            file, who = self.hit(version, at, *self._details())
            if file:
                events.append(site.plain_download(record, at, file, **who))
            else:
                events.append(site.plain_view(record, at, **who))
        site.store(events, at="2025-01-28")

    def go_on(self, *actions):
        """Each action comes a day after the last, with visits that wait in the queue."""
        for action in actions:
            hits = [self._details() for _ in range(8)]
            self.play(Turn(24 * 60, action, self._random.randrange(9), hits, False))

    def assert_agrees(self):
        site, today = self.site, self.site.clock.today
        assert_agrees(site, self.model, "global", "2025-01-27", today)
        for scope in ("global", *self.communities.values()):
            assert_agrees(site, self.model, scope, FIRST_DAY, today, "month")

    def forget_answers(self):
        store = self.site.servers.redis()
        for key in store.scan_iter("*:answer:*"):
            store.delete(key)

    def responses(self, scope="global"):
        """Ask each kind of reader afresh."""
        self.forget_answers()
        site, today = self.site, self.site.clock.today
        days = {"community_id": scope, "start_date": FIRST_DAY, "end_date": today}
        question = {"community_id": scope, "date": f"{FIRST_DAY},{today}"}
        months = {"community_id": scope, "begin_date": "2024-11", "end_date": "2024-12"}
        usage = {"metrics": "total_views,unique_views,total_downloads", **question}
        return {
            "usage series": site.post("community-usage-delta", **days),
            "record series": site.post("community-record-delta-added", **days),
            "explore usage": get(site, "aggregate", **usage),
            "explore ranking": get(site, "breakdown", by="countries", **usage),
            "explore timeline": get(site, "timeseries", interval="month", **usage),
            "explore records": get(site, "aggregate", metrics="records", **question),
            "COUNTER platform": get(site, "counter/pr", format="json", **months),
            "COUNTER datasets": get(site, "counter/dsr", format="json", **months),
        }

    def figures(self):
        """All figures, in a form that is the same for each telling of the history."""
        return {
            (slug, reader): figures_in(reader, response)
            for slug in ("global", "alpha")
            for reader, response in self.responses(slug).items()
        }


def figures_in(reader, response):
    assert response.status_code == 200, f"{reader}: {response.text}"
    answer = response.json
    if reader == "COUNTER platform":
        return answer["Report_Items"]
    if reader == "COUNTER datasets":
        return sorted(str(own["performance"]) for own in answer["report-datasets"])
    return counts_only(answer["answer" if "series" in reader else "results"])
