"""What subscribers and the hourly task do."""

from io import BytesIO

from lxml import html
from openpyxl import load_workbook

from invenio_stats_dashboard.tasks import send_summaries

ROUTE = "/stats/subscription"


def subscribe(site, user, frequency="monthly", at="2025-03-10", **about):
    site.clock.set(at)
    body = {"frequency": frequency}
    response = site.client(user).put(ROUTE, query_string=about, json=body)
    assert response.status_code == 200, response.text
    return response.json


def send(site, at="2025-04-01 10:00"):
    """Run the task as a worker does. Returns the outcomes that occurred."""
    if at:
        site.clock.set(at)
    with site.app.app_context():
        return {name: count for name, count in send_summaries().items() if count}


def text(mail):
    return mail.get_body(["plain"]).get_content().replace("\r\n", "\n")


def page(mail):
    return html.fromstring(mail.get_body(["html"]).get_content())


def tables(mail):
    """The cells of the headline figures, and then of each list."""
    return [
        [[cell.text_content().strip() for cell in row] for row in table]
        for table in page(mail).xpath("//table[not(@role)]")
    ]


def workbook(mail):
    (attachment,) = mail.iter_attachments()
    return load_workbook(BytesIO(attachment.get_content()))
