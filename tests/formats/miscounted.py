"""A site whose figures format 1 got wrong, in each way that the stored events can correct.

`miscounted-format-1.jsonl` was written by the release of format 1, from `tell(site, True)`.
What happens here must never change.
"""

from itertools import count
from unittest.mock import patch

from invenio_pidstore.providers.recordid_v2 import RecordIdProviderV2

TODAY = "2025-03-01"


def tell(site, is_counted):
    """Give the records. With `is_counted` off, only the database learns of them."""
    numbers = count(1)
    with patch.object(
        RecordIdProviderV2, "generate_id", lambda *_: f"field-{next(numbers):05}"
    ):
        site.clock.set("2023-03-01")
        records = [
            site.deposit(
                subjects=["Climate change"],
                affiliations=["org-1"],
                files={"a.fastq": 7},
            ),
            site.deposit(
                subjects=["climate change"], affiliations=["Example University"]
            ),
            site.deposit(subjects=["Cheap pills"]),
        ]
    if is_counted:
        _use(site, *records)
    site.delete(records[2], at="2024-06-01")
    if is_counted:
        site.view(records[0], at=TODAY)
        site.aggregate()
    site.clock.set(f"{TODAY} 13:00")
    return records


def _use(site, first, second, spam):
    twice = [site.plain_view(second, f"2023-04-02 10:0{n}") for n in range(2)]
    # InvenioRDM gives someone who is not logged in one id as visitor and as session.
    scraper = dict.fromkeys(("visitor_id", "unique_session_id"), "5c" * 28)
    greedy = [
        site.plain_view(r, "2023-04-03", **scraper) for r in (first, second, spam)
    ]
    site.store(twice + greedy, at="2023-04-04")
    site.store(twice, suffix="2023")
    site.aggregate()
    site.view(first, referrer="https://www.example.org/", at="2023-05-02")
    site.view(first, referrer="https://example.org/")
    site.view(second, referrer="http://192.0.2.5:8888/lab")
    site.view(spam, times=2)
    site.download(first)
    site.aggregate()
