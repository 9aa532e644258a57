"""The kinds of user agents. The examples are model-labelled."""

import time

import pytest

from invenio_stats_dashboard.errors import ConfigurationError
from invenio_stats_dashboard.events.user_agents import check_settings, kind_of

pytestmark = pytest.mark.usefixtures("bare_app")

SETTING = "COMMUNITY_STATS_USER_AGENTS"
WEBKIT = "AppleWebKit/537.36 (KHTML, like Gecko)"
CHROME = f"Mozilla/5.0 (X11; Linux x86_64) {WEBKIT} Chrome/140.0.0.0 Safari/537.36"
IPHONE = f"Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) {WEBKIT}"


def android(model):
    return (
        f"Mozilla/5.0 (Linux; Android 14; {model}) {WEBKIT} Chrome/140.0 Safari/537.36"
    )


BROWSERS = [
    CHROME,
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:143.0) Gecko/20100101 Firefox/143.0",
    "Mozilla/5.0 (compatible; MSIE 10.0; Windows NT 6.1; Trident/6.0; .NET4.0C)",
    android("CUBOT X30"),
    android("motorola edge 40"),
    android("Pixel 8; wv") + " Instagram 390.0 Android (34/14; Google/google; Pixel 8)",
    android("KingKong 9; wv") + " [FB_IAB/FB4A;FBMF/CUBOT;FBCR/Vodafone.de;]",
    android("SM-S911B; wv") + " MicroMessenger/8.0.50 NetType/WIFI",
    android("SM-S911B; wv") + " Viber/22.0",
    f"{IPHONE} Mobile/15E148 [Pinterest/iOS]",
    f"{IPHONE} Mobile/15E148 [LinkedInApp]/9.31",
    f"{IPHONE} GSA/380.0 Mobile/15E148 Safari/604.1",
    "Lynx/2.9.0 libwww-FM/2.14 SSL-MM/1.4.1",
    "w3m/0.5.3+git20230121",
    "ELinks/0.13.2 (textmode; Linux; 80x24)",
    "Opera/9.80 (J2ME/MIDP; Opera Mini/9.80; U; en) Presto/2.5.25 Version/10.54",
    "Nokia6300/2.0 (05.00) Profile/MIDP-2.0 Configuration/CLDC-1.1",
]
MACHINES = [
    "curl/8.5.0",
    "Wget/1.21.4",
    "Wget/1.21 (linux-android)",
    "python-requests/2.32.3",
    "python-httpx/0.28.1",
    "Python-urllib/3.12",
    "Python/3.12 aiohttp/3.9.5",
    "Java/17.0.2",
    "Java-http-client/21",
    "Apache-HttpClient/4.5.14 (Java/17.0.2)",
    "Ruby",
    "Go-http-client/2.0",
    "okhttp/4.12.0",
    "axios/1.7.2",
    "node",
    "node-fetch/1.0 (+https://github.com/bitinn/node-fetch)",
    "got (https://github.com/sindresorhus/got)",
    "libwww-perl/6.72",
    "R (4.4.1 x86_64-pc-linux-gnu x86_64 linux-gnu)",
    "libcurl/8.5.0 r-curl/5.2.1 httr/1.4.7",
    "curl/8.4.0 julia/1.10",
    "HTTP.jl/1.10.0",
    "MATLAB R2024a",
    "Mozilla/5.0 (Windows NT; Windows NT 10.0; en-US) WindowsPowerShell/5.1.19041",
    "GuzzleHttp/7",
    "aria2/1.37.0",
    "rclone/v1.68.0",
    "pooch/1.8.2 (https://github.com/fatiando/pooch)",
    "Zotero/7.0",
    "Foo/1.0",
]
ROBOTS = [
    "GoogleOther",
    android("Nexus 5X") + " (compatible; GoogleOther)",
    "Mozilla/5.0 (compatible; ImagesiftBot)",
    "Claude-User",
    "ChatGPT-User",
    "Perplexity-User",
    f"Mozilla/5.0 {WEBKIT}; compatible; ChatGPT-User/1.0; +https://openai.com/bot",
    "kube-probe/1.29",
    "WhatsApp/2.23.20.0",
    "facebookexternalhit/1.1",
    "Scrapy/2.11.2",
    "ZoteroTranslationServer/2.0",
    CHROME.replace("Chrome", "HeadlessChrome"),
    # No list has these.
    "Mozilla/5.0 (compatible; Quillon/1.0)",
    f"{CHROME} QuillonBOT/1.0",
    f"{CHROME} (+https://quillon.example/about)",
    android("CUBOT X30") + " QuillonSpider",
    "Quillon/1.0 (owner@quillon.example)",
    "Quillon link tool",
    "QuillonCrawler/1.0 python-requests/2.32.3",
    "python-requests/2.32.3 (+https://quillon.example)",
]


@pytest.mark.parametrize(
    ("agent", "kind"),
    [(agent, "browser") for agent in BROWSERS]
    + [(agent, "machine") for agent in MACHINES]
    + [(agent, "robot") for agent in ROBOTS],
)
def test_an_agent_is_of_its_kind(agent, kind):
    assert kind_of(agent) == kind


@pytest.mark.parametrize("agent", [None, "", "  ", 7, "\x00\ud800é"])
def test_a_client_without_a_usable_name_is_a_machine(agent):
    assert kind_of(agent) == "machine"


@pytest.mark.parametrize("start", ["", "curl/8 ", "Mozilla/5.0 (X11) "])
@pytest.mark.parametrize("piece", ["a", "a@", "a.", "(", "Android ", "http", "Current"])
def test_a_huge_agent_takes_no_long_time(start, piece):
    kind_of(CHROME)
    began = time.process_time()
    kind_of(start + piece * 1_000_000)
    assert time.process_time() - began < 0.5


def test_a_sites_texts_come_before_the_lists_and_the_longest_decides(bare_app):
    agents = ["GoogleOther", "kube-probe/1.29", CHROME, "Google-Agent"]
    assert list(map(kind_of, agents)) == ["robot", "robot", "browser", "robot"]
    bare_app.config[SETTING] = {
        "robots": ["chrome/140.", "google-agent"],
        "machines": ["KUBE"],
        "browsers": ["google"],
    }
    assert list(map(kind_of, agents)) == ["browser", "machine", "robot", "robot"]


@pytest.mark.parametrize(
    "value",
    [None, ["a"], {"robot": []}, {"robots": "a"}, {"robots": [""]}, {"robots": [1]}],
)
def test_a_bad_setting_is_named(bare_app, value):
    check_settings(bare_app)
    bare_app.config[SETTING] = value
    with pytest.raises(ConfigurationError, match=SETTING):
        check_settings(bare_app)
    with pytest.raises(ConfigurationError, match=SETTING):
        kind_of(CHROME)
