"""Small databases in MaxMind's format."""

from pathlib import Path

from mmdb_writer import MMDBWriter
from netaddr import IPNetwork, IPSet


def write_mmdb(path, records, kind="GeoLite2-Country", ip_version=6):
    """Write `{"192.0.2.0/24": record}`, dated by the clock, and return the path as text.

    The file is moved into its place, as geoipupdate does it.
    """
    writer = MMDBWriter(ip_version, database_type=kind, ipv4_compatible=ip_version == 6)
    for network in sorted(records, key=lambda text: IPNetwork(text).prefixlen):
        writer.insert_network(IPSet([network]), records[network])
    draft = Path(f"{path}.new")
    writer.to_db_file(str(draft))
    return str(draft.replace(path))
