"""The test site's vocabularies, and records described in a few words."""

RESOURCE_TYPES = {"dataset": "Dataset", "image": "Image", "software": "Software"}
LANGUAGES = {"eng": "English", "deu": "German", "fra": "French"}
LICENCES = {"cc-by-4.0": "CC BY 4.0", "cc0-1.0": "CC0 1.0"}
SUBJECTS = {"subject-1": "Glaciers", "subject-2": "Volcanoes"}
AFFILIATIONS = {"org-1": "Example University", "org-2": "Example Institute"}
FUNDERS = {"funder-1": "Example Foundation", "funder-2": "Example Council"}


def _entries(values, vocabulary, key):
    return [{"id": v} if v in vocabulary else {key: v} for v in values]


def _people(affiliations, **more):
    """One person for each affiliation, so a repeated value means two authors."""
    return [
        {
            "person_or_org": {"type": "personal", "family_name": f"Author {n}"},
            "affiliations": [entry],
            **more,
        }
        for n, entry in enumerate(_entries(affiliations, AFFILIATIONS, "name"))
    ]


def record_data(
    *,
    publication_date,
    has_files,
    title="A test record",
    resource_type="dataset",
    languages=(),
    subjects=(),
    rights=(),
    funders=(),
    affiliations=(),
    contributor_affiliations=(),
    formats=(),
    publisher=None,
    journal=None,
    orcid=None,
    authors=(),
    identifiers=(),
    description=None,
    restricted=False,
    embargo=None,
):
    """InvenioRDM's JSON for a record. A value outside the vocabularies is free text.

    `embargo` is the day until which the files are restricted.
    """
    named = [
        {
            "person_or_org": {
                "type": "personal",
                "family_name": last,
                "given_name": first,
            }
        }
        for first, last in map(str.split, authors)
    ]
    creators = named + _people(affiliations) or [
        {"person_or_org": {"type": "organizational", "name": "Example Laboratory"}}
    ]
    if orcid:
        own = [{"scheme": "orcid", "identifier": orcid}]
        creators[0]["person_or_org"]["identifiers"] = own
    metadata = {
        "title": title,
        "publication_date": publication_date,
        "resource_type": {"id": resource_type},
        "creators": creators,
        "contributors": _people(contributor_affiliations, role={"id": "other"}),
        "languages": [{"id": language} for language in languages],
        "subjects": _entries(subjects, SUBJECTS, "subject"),
        "rights": [
            {"id": right} if right in LICENCES else {"title": {"en": right}}
            for right in rights
        ],
        "funding": [{"funder": f} for f in _entries(funders, FUNDERS, "name")],
        "formats": list(formats),
        "publisher": publisher,
        "description": description,
        "identifiers": [{"scheme": s, "identifier": name} for s, name in identifiers],
    }
    access = {
        "record": "restricted" if restricted else "public",
        "files": "restricted" if restricted or embargo else "public",
    }
    if embargo:
        access["embargo"] = {"active": True, "until": embargo}
    return {
        "metadata": {key: value for key, value in metadata.items() if value},
        "custom_fields": {"journal:journal": {"title": journal}} if journal else {},
        "access": access,
        "files": {"enabled": has_files},
    }
