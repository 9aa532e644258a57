"""Whether a user agent is a person's browser, a general tool, or a robot.

``benchmarks/user_agents.py`` measures these rules on labelled lists.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

import counter_robots
import crawleruseragents
from flask import Flask, current_app

from ..errors import ConfigurationError

Kind = Literal["browser", "machine", "robot"]

_KINDS: dict[str, Kind] = {
    "robots": "robot",
    "machines": "machine",
    "browsers": "browser",
}
#: Only so many characters are read, which bounds the time of a match and the cache's size.
_LONGEST = 1000


def _any_of(*patterns: str) -> re.Pattern[str]:
    """Match, in any case, one of the patterns that white space separates."""
    return re.compile("|".join(" ".join(patterns).split()), re.IGNORECASE)


_TOOL_NAMES = _any_of(
    # Commands and download managers
    r"""(?:lib|py|r)?curl wget2? aria2c? axel httpie rclone lftp (?:windows)?powershell
    postman(?:runtime)? insomnia jdownloader fdm gvfs git(?:-annex)? winhttp(?:request)?
    \w*download\s?manager microsoft\sbits""",
    # Languages and their libraries
    r"""c?python\d? g?requests urllib\d? aiohttp httpx httplib2? java jersey okhttp
    (?:apache-|go-)?\w*http[-_\s]?(?:async)?client\w* httpcomponents httpurlconnection ahc
    jetty reactornetty akka-http ktor ruby faraday typhoeus rest-?client http\.rb excon
    httparty ^node(?:\.?js)? node-fetch undici axios ^got superagent ^deno ^bun libwww
    perl lwp(?:-trivial)? http-tiny mojolicious pear\.php\.net php
    guzzle(?:http)? restsharp reqwest ureq
    ^dart hackney cpp-httplib libsoup package\shttp resty fasthttp unirest""",
    # Research software and reference managers
    r"""^r(?=\s\(|/) httr2? rstudio julia (?:http|downloads)\.jl matlab octave wolfram
    mathematica stata pooch fsspec datalad astropy gdal zenodo[-_]?get zen4r
    ^zotero(?!translationserver) ^mendeley ^endnote ^jabref ^citavi""",
    # Programs that open a link for the person who uses them
    r"^microsoft\soffice(?!.*discovery) ms-office libreoffice ^vlc ^lavf applecoremedia",
)
_TOOL = re.compile(rf"\b(?:{_TOOL_NAMES.pattern})(?![a-z])", re.IGNORECASE)
_URL = re.compile(r"https?://[^\s;)]*")

#: Text browsers, feature phones and apps need not begin with "Mozilla".
_BROWSER = _any_of(
    r"""mozilla/\d.{0,20}\( applewebkit gecko/ opera(?![a-z]) browser(?!kit) ucweb safari
    firefox chrome/ msie explorer lynx \be?links\s?[(/] w3m dillo netsurf konqueror icab
    sleipnir midp \bwap(?![a-z]) \bmmp/ netfront obigo docomo symbian blackberry nokia
    samsung sonyericsson android iphone ipad \bios\b cfnetwork hbbtv smart-?tv
    trident/"""
)
#: A browser that calls itself "compatible" goes on to name its system or its engine.
_PLATFORM = _any_of(
    r"""windows macintosh mac_p linux x11 android \bios\b webkit gecko msie trident
    konqueror opera mobile midp"""
)
#: A page that is shown inside an app. The lists name many such apps for their previews.
_IN_APP = re.compile(r"; wv\)|Gecko\) Mobile/\w+ (?!Safari)|MetaIAB")
#: The names of devices, carriers and apps, which can look like a robot's.
_HARMLESS = _any_of(
    r"""(?<=android)(?:\s\()?(?![^)]*(?:compatible|http))[^()]* cubot \bfb[a-z]{2}/[^;\]]*
    (?<![\w.])(?:com|jp|org|net)\.\w[\w.]* https?://(?:www\.)?bsalsa\.com
    technology(?:%20|\s)preview google\s?(?:tv|pixel|nexus|chrome) sogoum\w+
    opera\smini/[\d.]+"""
)

_SIGNS = _any_of(
    # Where to reach its owner
    r"""https?:/ \bwww\. \w@[\w-]+\.[a-z]{2} [\[(]at[\])]
    [a-z]\.(?:com|org|net|io|ai|info|ru|de|fr|uk|eu|cz|pl|nl)(?![\w.])""",
    # What it says that it does
    r"""bots?(?![a-z]) crawl spider scrap(?:e|ing) harvest slurp archiver indexer
    check(?:er)?(?![a-z]) monitor uptime probe(?![a-z]) scanner validat verif analy[sz]
    preview unfurl thumbnail screenshot fetcher headless lighthouse synthetic
    [a-z]-user\b(?!-) ^google google- -google\b [;,]\sgoogle\s \bptst\b \bwpm\b
    webthumb extractor tester \bscan\b \bseo\b""",
)
#: In a browser's name these words could be a device's or an app's. Elsewhere they are not.
_WEAKER_SIGNS = _any_of(
    r"""bot scan search seo index link site feed rss ping check health status survey audit
    inspect extract pars(?:e|ing) fetch agent image icon proxy hook test track rank
    compatible;\s?\w"""
)


def kind_of(user_agent: str | None) -> Kind:
    """A client that gives no name is a machine, since every browser gives one."""
    agent = user_agent[:_LONGEST].strip() if isinstance(user_agent, str) else ""
    lowered = agent.lower()
    for text, kind in _site_texts(current_app):
        if text in lowered:
            return kind
    return _built_in_kind(agent) if agent else "machine"


def check_settings(app: Flask) -> None:
    """Raise ``ConfigurationError`` if ``COMMUNITY_STATS_USER_AGENTS`` cannot be used."""
    _site_texts(app)


def _site_texts(app: Flask) -> list[tuple[str, Kind]]:
    """List the site's own texts, longest first."""
    given = app.config["COMMUNITY_STATS_USER_AGENTS"]
    if not isinstance(given, Mapping) or not all(
        key in _KINDS
        and isinstance(texts, list | tuple | set)
        and all(isinstance(text, str) and text.strip() for text in texts)
        for key, texts in given.items()
    ):
        raise ConfigurationError(
            'COMMUNITY_STATS_USER_AGENTS must map "robots", "machines" and "browsers" to '
            'lists of texts that are not empty, such as {"machines": ["LabSync"]}.'
        )
    found = [(text.lower(), _KINDS[key]) for key in given for text in given[key]]
    return sorted(found, key=lambda entry: -len(entry[0]))


@lru_cache(maxsize=20_000)
def _built_in_kind(agent: str) -> Kind:
    if _is_browser(agent):
        rest = _HARMLESS.sub("", agent)
        # COUNTER's list is not asked here: its "motor", "core" and "titan" match phones.
        is_listed = not _IN_APP.search(agent) and crawleruseragents.is_crawler(rest)
        return "robot" if is_listed or _SIGNS.search(rest) else "browser"
    if _TOOL.search(agent):
        return "robot" if _names_robot(_without_tools(agent)) else "machine"
    # A name that says nothing, such as "Foo/1.0", is taken for someone's script.
    return "robot" if _names_robot(agent) or _WEAKER_SIGNS.search(agent) else "machine"


def _is_browser(agent: str) -> bool:
    if "compatible" in agent and not _PLATFORM.search(agent):
        return False
    # PowerShell begins as a browser does, and other tools name the system that they run on.
    is_tool = _TOOL.match(agent) or "PowerShell" in agent
    return not is_tool and bool(_BROWSER.search(agent))


def _without_tools(agent: str) -> str:
    """Hide the names of tools, and the home page that a tool gives for itself."""
    if first := _TOOL.match(agent):
        name = first[0].lower()
        agent = _URL.sub(lambda url: "" if name in url[0].lower() else url[0], agent)
    return _TOOL.sub("tool", agent)


def _names_robot(agent: str) -> bool:
    return bool(
        _SIGNS.search(agent)
        or counter_robots.is_robot(agent)
        or crawleruseragents.is_crawler(agent)
    )
