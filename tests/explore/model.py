"""The explore metrics by brute force, from the facts of the shared model."""

from datetime import timedelta
from statistics import mean, stdev

from tests.support.model import extension, hit_values, record_values

USAGE = (
    *("total_views", "total_downloads", "unique_views", "unique_downloads"),
    *("unique_record_downloads", "unique_parent_views", "unique_parent_downloads"),
    *("download_volume", "download_size", "left_out_views", "left_out_downloads"),
)
FLOWS = ("uploads", "uploaded_files", "uploaded_volume", "uploaders")
STOCKS = ("records", "files", "volume", "depositors")


def is_double_click(model, hit):
    return any(
        (h.version, h.file, h.person) == (hit.version, hit.file, hit.person)
        and timedelta(0) < h.time - hit.time <= timedelta(seconds=30)
        for h in model.hits
    )


def opens_session(model, hit, thing):
    def session(h):
        return thing(h), bool(h.file), h.visitor, h.time.date(), h.time.hour

    return not any(h.time < hit.time and session(h) == session(hit) for h in model.hits)


def usage(model, hits, left_out):
    views, downloads = [h for h in hits if not h.file], [h for h in hits if h.file]
    sizes = model.sizes(downloads)
    figures = {}
    for kind, own in (("views", views), ("downloads", downloads)):
        figures[f"total_{kind}"] = sum(not is_double_click(model, h) for h in own)
        figures[f"unique_{kind}"] = sum(map(model.opens_session, own))
        figures[f"unique_parent_{kind}"] = sum(
            opens_session(model, h, lambda h: h.version.parent) for h in own
        )
    lacking = [h for h in left_out if model.stands_for_its_session(h)]
    return figures | {
        "left_out_views": sum(not h.file for h in lacking),
        "left_out_downloads": sum(bool(h.file) for h in lacking),
        "unique_record_downloads": sum(
            opens_session(model, h, lambda h: h.version) for h in downloads
        ),
        "download_volume": sum(sizes),
        "download_size": {
            "min": min(sizes, default=None),
            "max": max(sizes, default=None),
            "sum": sum(sizes),
            "count": len(sizes),
            "mean": round(mean(sizes), 2) if sizes else None,
            "stddev": round(stdev(sizes), 2) if len(sizes) > 1 else None,
        },
    }


def fits(item, values):
    """An item's id may be a set, which stands for what has none of those ids."""
    return item[1].isdisjoint(values) if isinstance(item[1], set) else item[1] in values


def holdings(names, versions, item):
    sizes = [
        size
        for version in versions
        for name, size in version.files.items()
        if item is None or item[0] != "file_types" or item[1] == extension(name)
    ]
    owners = {version.owner for version in versions}
    return dict(
        zip(names, (len(versions), len(sizes), sum(sizes), len(owners)), strict=True)
    )


def figures(model, scope, basis, first, last, item=None):
    """One row. An item is (breakdown, id); without one, everything counts."""
    hits = [
        [
            hit
            for hit in model.hits_in(scope, first, last, are_left_out)
            if item is None or fits(item, hit_values(hit, item[0]))
        ]
        for are_left_out in (False, True)
    ]
    if item and item[0] in ("countries", "referrers"):
        return usage(model, *hits) | dict.fromkeys(FLOWS + STOCKS)
    stays = [
        stay
        for stay in model.stays(scope, basis)
        if item is None or fits(item, record_values(stay.version, item[0]))
    ]
    came = [s.version for s in stays if first <= s.start <= last]
    present = [s.version for s in stays if s.start <= last < s.end]
    return (
        usage(model, *hits)
        | holdings(FLOWS, came, item)
        | holdings(STOCKS, present, item)
    )


def rows(model, scope, basis, first, last, breakdown, sort):
    """Every value that has a figure: largest first, ties by id."""
    ids = {
        id_ for hit in model.hits + model.left_out for id_ in hit_values(hit, breakdown)
    }
    if breakdown not in ("countries", "referrers"):
        ids |= {id_ for v in model.versions for id_ in record_values(v, breakdown)}
    found = [
        {"id": id_, **figures(model, scope, basis, first, last, (breakdown, id_))}
        for id_ in ids
    ]
    found = [
        row
        for row in found
        if row["download_size"]["count"]
        or any(figure for figure in row.values() if isinstance(figure, int))
    ]
    return model.public(
        breakdown, sorted(found, key=lambda row: (-row[sort], row["id"]))
    )


def unlisted(model, scope, basis, first, last, breakdown, rows):
    """The additive figures of what is in none of the rows."""
    item = breakdown, {row["id"] for row in rows}
    found = figures(model, scope, basis, first, last, item)
    if breakdown == "file_types":
        whole = figures(model, scope, basis, first, last)
        for name in ("uploaded_files", "uploaded_volume", "files", "volume"):
            found[name] = whole[name] - sum(row[name] for row in rows)
    apart = ("download_size", "uploaders", "depositors")
    return {name: figure for name, figure in found.items() if name not in apart}
