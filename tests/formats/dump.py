"""All that the package has stored on a site, as lines of JSON, and back."""

import json
from pathlib import Path

from invenio_communities.communities.records.models import CommunityMetadata
from invenio_db import db
from opensearchpy.helpers import bulk, scan

FOLDER = Path(__file__).parent / "dumps"
PREFIX = "<prefix>"
#: Ours, InvenioRDM's events with our fields, and the bookmarks that we share with it.
INDICES = ("stats-community-*", "stats-bookmarks*", "*events-stats-*")


def entries(site):
    """Yield each stored thing as its kind, its name and its content."""
    search, indices = site.search, ",".join(site.prefix + name for name in INDICES)
    search.indices.refresh(indices)
    for name, index in sorted(search.indices.get(indices).items()):
        blocks = index["settings"]["index"].get("blocks", {})
        yield "index", name, index | {"settings": {"blocks": blocks}}
        for hit in sorted(scan(search, index=name), key=lambda hit: hit["_id"]):
            yield "document", [name, hit["_id"]], hit["_source"]
    found = search.indices.get_index_template(
        f"{site.prefix}stats-community-*", ignore=404
    )
    for entry in sorted(
        found.get("index_templates", ()), key=lambda entry: entry["name"]
    ):
        yield "template", entry["name"], entry["index_template"]
    with site.app.app_context():
        for community in db.session.query(CommunityMetadata).order_by("slug"):
            yield "custom fields", community.slug, community.json.get("custom_fields")


def save(site, path):
    lines = (json.dumps(entry, separators=(",", ":")) for entry in entries(site))
    path.write_text("\n".join(lines).replace(site.prefix, PREFIX) + "\n")


def load(site, path):
    """Fill a site that has the story's records, and no statistics."""
    stored = {}
    for line in path.read_text().replace(PREFIX, site.prefix).splitlines():
        kind, name, content = json.loads(line)
        stored.setdefault(kind, []).append((name, content))
    indices = site.search.indices
    for name, index in stored["index"]:
        indices.create(name, index | {"settings": {}})
    documents = (
        {"_index": index, "_id": id_, "_source": source}
        for (index, id_), source in stored["document"]
    )
    bulk(site.search, documents, refresh=True)
    for name, index in stored["index"]:
        if index["settings"]["blocks"]:
            indices.put_settings(index["settings"], name)
    for name, template in stored["template"]:
        indices.put_index_template(name, template)
    with site.app.app_context():
        for slug, fields in stored.get("custom fields", ()):
            community = db.session.query(CommunityMetadata).filter_by(slug=slug).one()
            community.json = community.json | {"custom_fields": fields}
        db.session.commit()
