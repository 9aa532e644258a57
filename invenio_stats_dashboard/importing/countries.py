"""A source's own word for a country."""

from functools import cache, lru_cache

from babel import Locale
from babel.core import get_global

from ..catalog.continents import CONTINENT_OF
from ..utils import spelling
from .dates import LANGUAGES


@cache
def _codes() -> dict[str, str]:
    found = {"russian federation": "RU", "united states of america": "US"}
    found |= {"czech republic": "CZ", "turkey": "TR", "republic of korea": "KR"}
    for locale in map(Locale, reversed(LANGUAGES)):
        found |= {spelling(name): code for code, name in locale.territories.items()}
    # These are the codes of three letters, and former ones such as UK.
    aliases = get_global("territory_aliases").items()
    found |= {a.lower(): own[0] for a, own in aliases if len(own) == 1 and a.isalpha()}
    found |= {code.lower(): code for code in CONTINENT_OF}
    return {name: code for name, code in found.items() if code in CONTINENT_OF}


@lru_cache(maxsize=4096)
def country_code(text: str) -> str:
    """Give the two-letter code, or nothing for a word such as ``imported`` or ``unknown``."""
    return _codes().get(spelling(text), "")
