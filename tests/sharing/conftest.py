"""A restricted community, another that hides its statistics, and a public record."""

from types import SimpleNamespace

import pytest

from ..explore.asking import refresh_records


@pytest.fixture(scope="package")
def world(installed_site):
    site = installed_site
    site.reset()
    physics = site.community("physics", at="2025-01-10")
    hidden = site.community("hidden", restricted=True)
    files = {"a.pdf": 1500}
    ice = site.deposit([physics], title="Ice <cores>", files=files)
    secret = site.deposit(
        [physics, hidden],
        title="Secret title",
        subjects=["Secret topic"],
        files={"secret-name.pdf": 5},
        restricted=True,
    )
    embargoed = site.deposit(
        [physics], files={"embargoed-name.pdf": 5}, embargo="2030-01-01"
    )
    site.submit(site.draft(title="Secret draft"), physics)
    for record in (ice, ice, secret, embargoed):
        site.view(record)
        site.download(record)
    site.run(at="2025-03-01")
    refresh_records(site)
    site.call("configure_community", "physics", "nobody")
    yield SimpleNamespace(
        site=site, physics=physics, hidden=hidden, ice=ice, secret=secret
    )
    site.clock.release()
