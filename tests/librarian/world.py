"""Physics, Biology and eight works, small enough to count by hand. It ends on 15 March 2025.

In the last academic year, Physics had 9 downloads: 2 of each version of the ice cores, 3 of
the lava flows, and 2 of a work that was deleted since. In the last 12 months the site had
13 views, 7 of them on 12 November.
"""

from invenio_accounts.models import User, UserIdentity
from invenio_db import db

from tests.explore.asking import give_doi, refresh_records

ORCID = "0000-0002-1825-0097"
#: Has the ORCID, and has uploaded nothing.
AUTHOR = "outsider"


def build(site):
    physics = site.community("physics", at="2023-09-20")
    biology = site.community("biology")
    site.index_events()

    def deposit(title, communities, at, **more):
        more.setdefault("files", {"a.pdf": 10})
        return site.deposit(communities, title=title, at=at, **more)

    funded = {"funders": ["funder-1"]}
    ice = deposit(
        "Ice cores",
        [physics],
        "2023-10-01",
        authors=["Jo Doe", "Ana Novák"],
        orcid=ORCID,
        subjects=["subject-1", "Climate"],
        **funded,
    )
    lava = deposit(
        "Lava flows",
        [physics],
        "2023-11-01",
        owner="second-depositor",
        authors=["Ana Novák", "Jo Doe"],
        resource_type="image",
        subjects=["subject-2"],
        **funded,
    )
    gone = deposit("Withdrawn", [physics], "2023-11-02", subjects=["Retracted topic"])
    site.download(ice, times=2, at="2023-11-10")
    site.view(ice, country="DE")
    site.download(lava, times=3, country="BR")
    site.download(gone, times=2)
    cells = deposit(
        "Cells", [biology], "2023-12-01", funders=["funder-2"], resource_type="software"
    )
    tides = deposit(
        "Tides",
        [physics],
        "2024-01-10",
        publication_date="2019-05",
        files={"a.pdf": 4, "b.csv": 6},
    )
    revised = site.new_version(
        ice, ice.files, title="Ice cores, revised", at="2024-02-01"
    )
    give_doi(site, revised, "10.1234/ice")
    site.download(revised, times=2, at="2024-03-10")
    site.delete(gone, at="2024-06-01")
    frogs = deposit("Frogs", [biology, physics], "2024-10-01")
    loose = deposit("Loose notes", [], "2024-11-01")

    site.view(
        lava, times=3, country="US", referrer="https://chatgpt.com/", at="2024-11-12"
    )
    site.view(lava, country="US", referrer="https://www.perplexity.ai/search/x")
    site.view(lava, times=2, country="DE", referrer="https://www.google.de/")
    site.view(
        revised, country="DE", referrer="https://scholar.google.com/scholar?q=ice"
    )
    archive = site.community("archive", at="2024-12-05")
    site.add(cells, archive)
    site.remove(cells, archive, at="2024-12-06")
    deposit("Moss", [biology], "2025-01-10")
    site.view(cells, times=3, country="BR", at="2025-01-20")
    site.view(loose)
    site.view(revised, referrer=f"{site.app.config['SITE_UI_URL']}/search")
    site.view(frogs, referrer="https://blog.example.org/frogs")
    site.index_events(at="2025-03-15 09:00")
    site.aggregate()
    refresh_records(site)
    return {
        **{"physics": physics, "biology": biology},
        **{
            "ice": ice,
            "revised": revised,
            "lava": lava,
            "tides": tides,
            "cells": cells,
        },
    }


def log_in_by_orcid(site, orcid=ORCID, name="Jo Doe"):
    """Give the author what ORCID's login would, or without an ORCID take it away again."""
    with site.app.app_context():
        user = db.session.get(User, int(site.users[AUTHOR].id))
        user.user_profile = {"full_name": name} if orcid else {}
        if orcid:
            UserIdentity.create(user, "orcid", orcid)
        else:
            UserIdentity.delete_by_user("orcid", user)
        db.session.commit()
