"""A history small enough to count by hand. It ends on 15 March 2025.

The default range is April 2024 to that day: it leaves out the first record and the
first two views, which are all there is in the period before. Robots and a prefetch add
3 views and a download of the first record, which are left out.
"""

from invenio_access.permissions import system_identity
from invenio_communities.proxies import current_communities

AWKWARD = '=1+1, "中文" <img src=x onerror=alert(1)> {a|b}'
ROBOT = "Mozilla/5.0 (compatible; GoogleOther)"
THEME = {"primaryColor": "#7a1f5c", "primaryTextColor": "#ffffff"}


def build(site):
    physics = site.community("physics", at="2024-01-01")
    site.community("empty")
    with site.app.app_context():
        service = current_communities.service
        data = service.read(system_identity, physics).data
        theme = {"enabled": True, "brand": "physics", "style": THEME | {"font": {}}}
        service.update(system_identity, physics, data | {"theme": theme})
    site.index_events()

    glaciers = site.deposit(
        [physics],
        title="Glacier survey",
        files={"report.pdf": 1000, "table.csv": 500},
        subjects=["subject-1"],
        formats=["paper"],
        at="2024-02-10",
    )
    site.view(glaciers, times=2, country="DE", at="2024-03-01")
    awkward = site.deposit(
        [physics],
        title=AWKWARD,
        owner="second-depositor",
        resource_type="image",
        files={"photo.png": 2000},
        subjects=[AWKWARD],
        formats=["film"],
        at="2024-11-05",
    )
    site.view(glaciers, times=3, country="DE", at="2024-12-10")
    site.download(glaciers, "report.pdf", times=2, country="DE")
    referrer = "https://search.example.org/?q=secret"
    site.view(
        awkward, times=2, country="BR", referrer=referrer, at="2025-02-28 23:59:59"
    )
    site.view(glaciers, at="2025-03-01 00:00:00")
    code = site.deposit(title="Volcano code", resource_type="software", at="2025-03-03")
    site.view(code, country="US", at="2025-03-10")
    site.download(awkward, country="BR")
    site.view(glaciers, times=2, agent=ROBOT)
    site.download(glaciers, "report.pdf", agent=ROBOT)
    site.view(glaciers, country="DE", headers={"Sec-Purpose": "prefetch"})
    site.fetch(f"/records/{glaciers.id}/export/json")
    site.index_events(at="2025-03-15 09:00")
    site.aggregate()
    return {"glaciers": glaciers, "awkward": awkward, "code": code}
