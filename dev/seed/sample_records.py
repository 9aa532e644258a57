"""Draw one sample record's metadata and files from sample.yaml."""

from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

import yaml

SAMPLE = yaml.safe_load(Path(__file__).with_name("sample.yaml").read_bytes())


def pick(random: Random, choices: list, skew: float = 1) -> Any:
    """One of the choices, the earlier ones more often."""
    weights = [1 / rank**skew for rank in range(1, len(choices) + 1)]
    return random.choices(choices, weights)[0]


def pick_some(random: Random, choices: list, most: int) -> list:
    drawn = [pick(random, choices) for _ in range(random.randint(1, most))]
    return [choice for choice in choices if choice in drawn]


def draw_record(random: Random, field: dict, day: date) -> dict:
    """A record of a community's field of research, deposited on that day."""
    kind = pick(random, field["kinds"])
    topic = f"{random.choice(field['topics'])} {random.choice(field['settings'])}"
    licences = SAMPLE["software_licences" if kind == "software" else "licences"]
    metadata = {
        "title": SAMPLE["kinds"][kind]["title"].format(topic),
        "description": f"{topic}. This is a fictional record of the demo site.",
        "resource_type": {"id": kind},
        "publication_date": _publication_date(random, day),
        "publisher": pick(random, SAMPLE["publishers"], 2),
        "creators": [_team(random, t) for t in pick_some(random, SAMPLE["teams"], 3)],
        "languages": [{"id": pick(random, SAMPLE["languages"], 1.7)}],
        "rights": [{"id": pick(random, licences, 1.4)}],
        "subjects": [{"subject": s} for s in pick_some(random, field["subjects"], 3)],
    }
    if random.random() < 0.6:
        funders = pick_some(random, SAMPLE["funders"], 2)
        metadata["funding"] = [{"funder": dict(funder)} for funder in funders]
    if random.random() < 0.25:
        team = _team(random, random.choice(SAMPLE["teams"]))
        metadata["contributors"] = [{**team, "role": {"id": "datacurator"}}]
    _leave_gaps(Random(f"{topic} {day}"), metadata, (date.today() - day).days)
    record = {"metadata": metadata, "access": {"record": "public", "files": "public"}}
    if kind == "publication-article":
        journal = {
            "title": pick(random, field["journals"]),
            "volume": str(day.year % 50),
        }
        record["custom_fields"] = {"journal:journal": journal}
    return record


def _leave_gaps(random: Random, metadata: dict, age: int) -> None:
    """Older deposits are less well described."""
    care = 0.95 - 0.45 * min(age / 1100, 1)
    for name in ("rights", "description"):
        if random.random() > care + 0.1:
            del metadata[name]
    if random.random() < care - 0.25:
        # ORCID publishes this id for examples.
        orcid = {"scheme": "orcid", "identifier": "0000-0002-1825-0097"}
        name = {"family_name": "Author", "given_name": "Example"}
        person = {"type": "personal", **name, "identifiers": [orcid]}
        metadata["creators"].append({"person_or_org": person})
    if random.random() < care - 0.45:
        link = {"scheme": "url", "identifier": "https://example.org/project"}
        metadata["related_identifiers"] = [
            {**link, "relation_type": {"id": "ispartof"}}
        ]


def draw_files(random: Random, record: dict) -> dict[str, int]:
    names = SAMPLE["kinds"][record["metadata"]["resource_type"]["id"]]["files"]
    return {
        name: int(random.lognormvariate(8 if "README" in name else 12.8, 0.9))
        for name in names
        if name == names[0] or random.random() < 0.4
    }


def _team(random: Random, name: str) -> dict:
    return {
        "person_or_org": {"type": "organizational", "name": name},
        "affiliations": [dict(a) for a in pick_some(random, SAMPLE["affiliations"], 2)],
    }


def _publication_date(random: Random, day: date) -> str:
    """Mostly recent; sometimes a bare month, or a year of the back catalogue."""
    chance = random.random()
    if chance < 0.1:
        return str(day.year - random.randint(2, 25))
    published = (day - timedelta(days=int(random.expovariate(1 / 25)))).isoformat()
    return published[:7] if chance < 0.25 else published
