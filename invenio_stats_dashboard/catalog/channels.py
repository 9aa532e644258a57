"""The ways by which readers come, told from the referring site."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from flask import current_app
from invenio_i18n import lazy_gettext as _

from ..errors import ConfigurationError

DIRECT, OTHER = "direct", "other"
NAMES = {
    "search": _("Search engines"),
    "scholarly": _("Scholarly services"),
    "social": _("Social media"),
    "ai": _("AI assistants"),
    "doi": _("DOI and Handle links"),
    OTHER: _("Other sites"),
    DIRECT: _("Direct visits"),
}

#: A name covers its subdomains, and the longest that fits decides. ``.*`` stands for a
#: country's ending, such as ``.de`` or ``.com.br``. Android's apps go by reversed names.
_SITES = {
    "search": """google.* bing.com duckduckgo.com search.yahoo.* yahoo.* yandex.* ya.ru
        baidu.com ecosia.org qwant.com startpage.com search.brave.com kagi.com naver.com
        seznam.cz sogou.com com.google.android.googlequicksearchbox""",
    "scholarly": """scholar.google.* datasetsearch.research.google.com semanticscholar.org
        openalex.org core.ac.uk base-search.net openaire.eu datacite.org crossref.org
        orcid.org researchgate.net academia.edu arxiv.org biorxiv.org medrxiv.org
        ncbi.nlm.nih.gov europepmc.org scopus.com webofscience.com dimensions.ai lens.org
        worldcat.org doaj.org dblp.org unpaywall.org exlibrisgroup.com ebsco.com
        ebscohost.com proquest.com jstor.org sciencedirect.com springer.com nature.com
        wiley.com tandfonline.com plos.org zenodo.org xueshu.baidu.com""",
    "social": """facebook.com instagram.com threads.net threads.com linkedin.com lnkd.in
        com.linkedin.android x.com twitter.com t.co bsky.app mastodon.social reddit.com
        youtube.com tiktok.com pinterest.com t.me whatsapp.com vk.com weibo.com zhihu.com
        news.ycombinator.com""",
    "ai": """chatgpt.com openai.com claude.ai perplexity.ai gemini.google.com
        notebooklm.google.com copilot.microsoft.com copilot.com deepseek.com mistral.ai
        grok.com meta.ai poe.com you.com phind.com consensus.app elicit.com scispace.com""",
    "doi": "doi.org handle.net",
    OTHER: """mail.google.com docs.google.com drive.google.com sites.google.com
        classroom.google.com groups.google.com accounts.google.com mail.yahoo.*
        mail.yandex.* mail.naver.com""",
}
_ENDING = re.compile(r"(\.(com?|org|net))?\.[a-z]{2}$|\.com$")


def table() -> Mapping[str, str]:
    """Give each known site's channel, or raise ``ConfigurationError``."""
    added: Any = current_app.config["COMMUNITY_STATS_CHANNELS"]
    try:
        return _table(
            tuple(
                (channel, sites if isinstance(sites, str) else " ".join(sites))
                for channel, sites in added.items()
            )
        )
    except (AttributeError, KeyError, TypeError):
        raise ConfigurationError(
            f"COMMUNITY_STATS_CHANNELS must map any of {', '.join(_SITES)} to lists of "
            'host names, such as {"scholarly": ["catalog.example.edu"]}.'
        ) from None


@lru_cache(maxsize=4)
def _table(added: tuple[tuple[str, str], ...]) -> dict[str, str]:
    if unknown := {channel for channel, _sites in added} - _SITES.keys():
        raise KeyError(*unknown)
    return {
        site.lower().removeprefix("www."): channel
        for channel, sites in (*_SITES.items(), *added)
        for site in sites.split()
    }


def channel_of(host: str | None) -> str:
    if not host:
        return DIRECT
    known = table()
    while "." in host:
        if found := known.get(host) or known.get(_ENDING.sub(".*", host)):
            return found
        host = host.partition(".")[2]
    return OTHER
