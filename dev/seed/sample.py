"""The sample site: three years of deposits and what became of them, up to yesterday."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial
from random import Random

import time_machine
from tqdm import tqdm

from ..machine import say
from .repository import Repository
from .sample_records import SAMPLE, draw_files, draw_record, pick

DEPOSITORS = [f"depositor-{number}" for number in range(1, 13)]
# DataCite's former prefix for tests: such a DOI resolves nowhere.
DOI_PREFIX = "10.5072"
# Dealt to the public works in turn, so that each of them is sure to occur.
FATES = [
    *("plain", "version", "plain", "shared", "embargo", "plain", "version", "moved"),
    *("metadata only", "deleted", "plain", "restricted files", "shared", "versions"),
    *("removed", "plain", "restricted", "metadata only", "plain", "restored"),
]


@dataclass
class Work:
    owner: str
    record: dict
    files: dict[str, int]
    community: str | None
    number: int
    pids: list[str] = field(default_factory=list)

    def next_version(self) -> dict:
        """The record to deposit. Seven works in eight have a DOI for each version."""
        if self.number % 8 == 0:
            return self.record
        doi = f"{DOI_PREFIX}/demo.{self.number}.v{len(self.pids) + 1}"
        pids = {"doi": {"identifier": doi, "provider": "external"}}
        return {**self.record, "pids": pids}


class History:
    """Plans every step first, then takes them in order of time."""

    def __init__(self, repository: Repository) -> None:
        self.repository = repository
        self.random = Random(1)
        self.today = datetime.now(UTC).replace(hour=0, minute=0, second=0)
        self.numbers = itertools.count(1)
        self.steps: list[tuple[datetime, Callable[[], object]]] = []

    def at(self, age: int, step: Callable, *arguments: object) -> None:
        """Plan a step for working hours `age` days ago, unless that is yet to come."""
        if age > 0:
            hours = self.random.uniform(7, 18)
            when = self.today - timedelta(days=age) + timedelta(hours=hours)
            self.steps.append((when, partial(step, *arguments)))

    def plan(self) -> None:
        dealt = 0
        for area in [*SAMPLE["communities"], SAMPLE["unaffiliated"]]:
            if "slug" in area:
                self.plan_community(area)
            count = area.get("works", 0)
            for number in range(count):
                # Spread over the community's life, and more often of late.
                share = ((number + self.random.random()) / count) ** 1.7
                age = 1 + int(share * (area["opens"] - 2))
                if area.get("visibility") == "restricted":
                    self.plan_work(area, age, "restricted", "admin")
                else:
                    owner = pick(self.random, DEPOSITORS, 0.7)
                    self.plan_work(area, age, FATES[dealt % len(FATES)], owner)
                    dealt += 1
            if count and "slug" in area and "visibility" not in area:
                self.plan_unaccepted(area)

    def plan_unaccepted(self, area: dict) -> None:
        """Two submissions are declined, and two still wait."""
        for age, wait in ((230, 12), (95, 5), (24, None), (3, None)):
            record = draw_record(
                self.random, area, (self.today - timedelta(age)).date()
            )
            work = Work(DEPOSITORS[0], record, {}, area["slug"], next(self.numbers))
            self.at(age, self.deposit, work)
            if wait:
                self.at(age - wait, self.decide, work, "decline")

    def plan_community(self, area: dict) -> None:
        visibility = area.get("visibility", "public")
        data = {
            "slug": area["slug"],
            "access": {"visibility": visibility},
            "theme": area.get("theme"),
            "metadata": {
                "title": area["title"],
                "description": area["description"],
                "type": {"id": area["type"]},
            },
        }
        owner = "curator" if visibility == "public" else "admin"
        self.at(area["opens"], self.repository.create_community, owner, data)

    def plan_work(self, area: dict, age: int, fate: str, owner: str) -> None:
        record = draw_record(self.random, area, (self.today - timedelta(age)).date())
        files = {} if fate == "metadata only" else draw_files(self.random, record)
        work = Work(owner, record, files, area.get("slug"), next(self.numbers))
        if work.community:
            wait = 1 + int(self.random.expovariate(1 / 4))
            self.at(min(age + wait, area["opens"] - 1), self.deposit, work)
            self.at(age := min(age, area["opens"] - 2), self.decide, work, "accept")
        else:
            self.at(age, self.deposit, work)
        later = age - self.random.randint(10, 150)
        site = self.repository

        def then(age: int, step: Callable, *arguments: object) -> None:
            self.at(age, lambda: step(work.pids[-1], *arguments))

        if fate in ("embargo", "restricted", "restricted files"):
            record["access"]["files"] = "restricted"
        if fate == "restricted":
            record["access"]["record"] = "restricted"
        if fate == "embargo":
            until = (self.today - timedelta(age - 365)).date().isoformat()
            record["access"]["embargo"] = {"active": True, "until": until}
            then(age - 366, site.lift_embargo)
        if fate in ("version", "versions"):
            self.at(later, self.new_version, work)
        if fate == "versions":
            self.at(later - self.random.randint(20, 120), self.new_version, work)
        if fate in ("shared", "moved") and (others := self.open_to(work, later)):
            then(later, partial(site.include, owner), self.random.choice(others))
        if fate in ("removed", "moved") and work.community:
            then(later - 1, site.remove, work.community)
        if fate in ("deleted", "restored"):
            then(later, site.delete, self.random.choice(["duplicate", "retracted"]))
        if fate == "restored":
            then(later - 6, site.restore)

    def open_to(self, work: Work, age: int) -> list[str]:
        return [
            area["slug"]
            for area in SAMPLE["communities"]
            if area.get("works") and "visibility" not in area
            if area["opens"] > age and area["slug"] != work.community
        ]

    def deposit(self, work: Work) -> None:
        record = work.next_version()
        deposit = partial(self.repository.deposit, work.owner, record, work.files)
        work.pids.append(deposit(submit_to=work.community))

    def decide(self, work: Work, action: str) -> None:
        self.repository.decide(work.pids[-1], action)

    def new_version(self, work: Work) -> None:
        work.record["metadata"] |= {
            "version": f"v{len(work.pids) + 1}",
            "publication_date": datetime.now(UTC).date().isoformat(),
        }
        files = draw_files(self.random, work.record)
        deposit = partial(
            self.repository.deposit, work.owner, work.next_version(), files
        )
        work.pids.append(deposit(after=work.pids[-1]))


def load(repository: Repository) -> None:
    say("Making three years of sample deposits")
    history = History(repository)
    history.plan()
    steps = sorted(history.steps, key=lambda step: step[0])
    for when, step in tqdm(steps, unit="step", disable=None):
        with time_machine.travel(when):
            step()
