"""Using a dashboard as a reader does."""

import csv

from playwright.sync_api import expect

from dev.machine import CHECKOUT

TIMEOUT = 30_000
AXE = CHECKOUT / "node_modules" / "axe-core" / "axe.min.js"
SETTLED = """() => document.querySelector(".stats-cell, .stats-guidance")
    && !document.querySelector('[aria-busy="true"]')
    && [...document.querySelectorAll(".stats-chart")].every((c) => c.querySelector("svg"))
"""


def layout(*components):
    """A value for STATS_DASHBOARD_LAYOUT with one row, of names or whole entries."""
    cells = [
        {"component": c, "width": 4} if isinstance(c, str) else c for c in components
    ]
    return {"global": {"tabs": [{"name": "all", "rows": [{"components": cells}]}]}}


class Dashboard:
    def __init__(self, page):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(TIMEOUT)
        page.on("pageerror", lambda error: self.errors.append(error.message))
        page.on("dialog", lambda dialog: self.errors.append(dialog.message))
        page.on("request", lambda request: self.requests.append(request))

    @property
    def data_requests(self):
        return [request for request in self.requests if "/api/stats" in request.url]

    def open(self, path):
        self.page.goto(path)
        return self.settle()

    def settle(self):
        # Not `wait_for_function`, which the content security policy takes for eval.
        for _ in range(TIMEOUT // 100):
            if self.page.evaluate(f"Boolean(({SETTLED})())"):
                return self
            self.page.wait_for_timeout(100)
        raise AssertionError(f"The dashboard is still loading. Errors: {self.errors}")

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).click()
        self.settle()

    def choose(self, label, option, within=None):
        field = (within or self.page).get_by_role("combobox", name=label, exact=True)
        field.select_option(label=option)
        self.settle()

    def widget(self, name):
        return self.page.locator(f'[data-widget="{name}"]')

    def figure(self, name):
        return self.widget(f"SingleStat{name}").locator(".stats-value")

    def expect_figures(self, **figures):
        for name, text in figures.items():
            expect(self.figure(name)).to_have_text(text)

    def rows(self, name, part="tbody", shares=False):
        """The texts of a widget's table. Its `tfoot` has the rows that make it add up."""
        return (
            self.widget(name)
            .locator(f"{part} tr")
            .evaluate_all(
                "(rows, shares) => rows.map(r => [...r.cells]"
                ".filter(c => shares || !c.matches('.stats-share'))"
                ".map(c => c.textContent.replace(/\\s+/g, ' ').trim()))",
                shares,
            )
        )

    def tab(self, name):
        self.page.locator(".stats-tabs").get_by_role("link", name=name).click()
        return self.settle()

    def period(self, name):
        self.page.locator(".stats-range-button").click()
        self.press(name, self.page.locator(".stats-panel"))

    def is_sound(self, width):
        """Whether the page passes axe and fits the screen."""
        assert self.violations() == []
        return self.page.evaluate("document.documentElement.scrollWidth") <= width

    def states(self):
        return set(
            self.page.locator("[data-state]").evaluate_all(
                "all => all.map(widget => widget.dataset.state)"
            )
        )

    def download(self, name, item):
        """Use a widget's menu, or with no name the page's. Returns the file's path."""
        menu = self.widget(name) if name else self.page
        menu.get_by_role("button", name="Download “" if name else "Export").click()
        with self.page.expect_download() as started:
            menu.get_by_role("button", name=item).click()
        return started.value.path()

    def csv(self, name):
        with self.download(name, "CSV").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))

    def violations(self):
        """What axe finds wrong within the dashboards."""
        self.page.evaluate(AXE.read_text())
        found = self.page.evaluate("axe.run('.stats-dashboard')")["violations"]
        return [(v["id"], [node["html"] for node in v["nodes"]]) for v in found]
