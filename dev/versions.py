"""Which InvenioRDM, Python and OpenSearch to run on, as the environment chooses."""

import os
import re

from .machine import SetupError

#: What installs each InvenioRDM. 13 cannot be imported with a later passlib.
HOSTS = {
    "13": ["invenio-app-rdm[opensearch2]>=13.1,<14", "passlib==1.7.4"],
    "14": ["invenio-app-rdm[opensearch2]>=14,<15"],
    "15": ["invenio-app-rdm[opensearch2]>=15.0.0b0.dev0,<16"],
}
#: The Python that each InvenioRDM's sites run.
PYTHONS = {"13": "3.12", "14": "3.14", "15": "3.14"}
DEFAULT_HOST = "14"
DEFAULT_OPENSEARCH = "2.19.6"

# Product -> (pattern of its version, the pattern in words).
_FORMS = {
    "InvenioRDM": ("|".join(HOSTS), " or ".join(HOSTS)),
    "Python": (r"3\.(1[1-9]|[2-9]\d)", "3.11 or later, in two parts"),
    "OpenSearch": (
        r"[23]\.\d+\.\d+",
        f"2 or 3, in three parts as {DEFAULT_OPENSEARCH}",
    ),
}


def _chosen(product: str) -> str | None:
    version = os.environ.get(f"STATS_{product.removesuffix('RDM').upper()}_VERSION")
    pattern, words = _FORMS[product]
    if version and not re.fullmatch(pattern, version):
        raise SetupError(f"The version of {product} must be {words}, not {version!r}.")
    return version or None


def any_chosen() -> bool:
    return any(list(map(_chosen, _FORMS)))


def invenio() -> str:
    return _chosen("InvenioRDM") or DEFAULT_HOST


def python() -> str:
    return _chosen("Python") or PYTHONS[invenio()]


def opensearch() -> str:
    return _chosen("OpenSearch") or DEFAULT_OPENSEARCH


def suffix() -> str:
    """Ends the names of folders that differ by InvenioRDM and Python; empty by default."""
    host = "" if invenio() == DEFAULT_HOST else f"-invenio{invenio()}"
    return host + ("" if python() == PYTHONS[invenio()] else f"-python{python()}")
