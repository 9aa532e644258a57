"""What a restore by elasticdump leaves: an index's mapping and documents, and no more."""

from opensearchpy.helpers import bulk, scan


def dumped(site, index):
    name = site.prefix + index
    site.search.indices.refresh(name)
    mappings = site.search.indices.get_mapping(name)[name]["mappings"]
    return name, mappings, list(scan(site.search, index=name))


def restore(site, dump):
    """Make the index anew. It gets only the aliases that a template gives it."""
    name, mappings, hits = dump
    if name in site.search.indices.get_alias(name, ignore=404):
        site.search.indices.delete(name)
    site.search.indices.create(name, {"mappings": mappings})
    documents = [
        {"_index": name, "_id": h["_id"], "_source": h["_source"]} for h in hits
    ]
    bulk(site.search, documents, refresh=True)


def restore_in_place(site, *indices):
    for dump in [dumped(site, index) for index in indices]:
        restore(site, dump)


def remove_our_templates(site):
    site.search.indices.delete_index_template(
        f"{site.prefix}stats-community-*", ignore=404
    )
