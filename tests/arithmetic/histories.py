"""Small, crowded histories, as facts for the brute-force model."""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import groupby
from random import Random

from ..support.model import Hit, Membership, Model, Version, extension

SEEDS = range(100)
SCOPES = ("global", "b", "a")
BASES = ("created", "added", "published")
#: Parts of three weeks and two months, with a week that spans New Year.
DAYS = [date(2024, 12, 27) + timedelta(n) for n in range(12)]
#: As ids, "10" comes before "9", and "Z" before "a".
SUBJECTS = ("a", "Z", "9", "10", "é")
FILES = ("a.pdf", "b.pdf", "c.csv")
SIZES = (0, 1, 700, 5 * 2**32)


def for_seeds(seeds=SEEDS):
    """Make one test of a check of a seed. A failure names the seed."""

    def decorate(check):
        def test():
            for seed in seeds:
                try:
                    check(seed)
                except Exception as error:
                    error.add_note(f"Failed with seed {seed}.")
                    raise

        return test

    return decorate


def some(random, choices, most):
    return random.sample(choices, random.randint(0, most))


def moments(random, days, count):
    """Different moments, in order; the first and last second of a day are common."""
    times = (time.min, time(9), time(10, 59, 30), time(15), time(23, 59, 59))
    return sorted(
        random.sample([datetime.combine(d, t, UTC) for d in days for t in times], count)
    )


def new_version(random, parent, owner, created, days):
    files = {name: random.choice(SIZES) for name in some(random, FILES, 3)}
    if random.random() < 0.25:
        files = {}
    values = defaultdict(
        set,
        resource_types={random.choice(["text", "data", "image"])},
        file_types=set(map(extension, files)),
        subjects=set(some(random, SUBJECTS, 3)),
    )
    published = random.choice(
        [*days, date(2009, 6, 5), date(2010, 6, 5), date(2030, 1, 2)]
    )
    version = Version(parent, owner, created, str(published), values, files)
    version.restricted = random.random() < 0.1
    if random.random() < 0.3:
        [deleted] = moments(random, days, 1)
        version.deleted = deleted if deleted > created else None
    return version


def new_works(random, days):
    model = Model(limit=random.randint(1, 3))
    for parent in map(str, range(random.randint(2, 4))):
        owner = random.choice("xyz")
        created = moments(random, days[:-1], random.randint(1, 3))
        model.versions += [new_version(random, parent, owner, c, days) for c in created]
        for scope in SCOPES[1:]:
            turns = moments(random, days, random.randint(0, 4))
            turns = [turn for turn in turns if turn >= created[0]]
            model.memberships += [
                Membership(parent, scope, *turns[n : n + 2])
                for n in range(0, len(turns), 2)
            ]
    return model


@cache
def record_history(seed):
    random = Random(seed)
    return new_works(random, sorted(random.sample(DAYS, 4)))


@cache
def usage_history(seed, days=None):
    random = Random(seed)
    days = days or sorted(random.sample(DAYS, 5))
    model, hits = new_works(random, days[:2]), {}
    for moment in moments(random, days, 3 * len(days)):
        version, visitor = random.choice(model.versions), random.choice("uv")
        file = random.choice([None, None, *version.files])
        for _ in range(random.randint(1, 3)):
            # InvenioRDM never stores one request twice in a second.
            hits[moment, version, visitor, file] = Hit(
                moment,
                version,
                visitor,
                file,
                version.values,
                random.choice([None, "DE", "FR", "US"]),
            )
            moment += timedelta(seconds=random.choice([10, 30, 31, 3600]))
            if random.random() < 0.5:
                version = random.choice(model.versions)
                file = random.choice([None, *version.files])
    model.hits = [hit for hit in hits.values() if hit.time >= hit.version.created]
    model.opens_session = cache(model.opens_session)
    return model


def days_of_use(model, scope="global"):
    return sorted({hit.time.date() for hit in model.hits_in(scope, date.min, date.max)})


def periods(days):
    """The first and last of these days in each ISO week and in each month."""
    for key in (lambda d: d.isocalendar()[:2], lambda d: (d.year, d.month)):
        for _, group in groupby(days, key):
            own = list(group)
            yield own[0], own[-1]
