"""Tiny OSM files, drawn on a grid."""

from xml.sax.saxutils import quoteattr

import tdroute

STEP = 0.001  # degrees between grid points, about 111 m
METRES = 111.195


def at(row, column):
    return 0.01 + row * STEP, 0.02 + column * STEP


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def osm(ways, nodes=None, relations=(), missing=()):
    """Node 23 lies in row 2 and column 3. A way is (nodes, tags), numbered from 1. A relation is (members, tags)."""
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for node in sorted({node for listed, _ in ways for node in listed} - set(missing)):
        lat, lon = at(*divmod(node, 10))
        lines.append(f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}">{_tags((nodes or {}).get(node, {}))}</node>')
    for number, (listed, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{node}"/>' for node in listed)
        lines.append(
            f'<way id="{number}">{refs}{_tags(tags if "building" in tags else {"highway": "residential"} | tags)}</way>'
        )
    for number, (members, tags) in enumerate(relations, 1):
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for role, kind, ref in members)
        lines.append(f'<relation id="{number}">{listed}{_tags({"type": "restriction"} | tags)}</relation>')
    return "\n".join([*lines, "</osm>\n"])


def journey(path, origin, destination, **options):
    return tdroute.route(tdroute.RoadNetwork.read(path, **{"traffic": "none"} | options), origin, destination, "12:00")


# A street goes the long way from node 11 to node 13, and a cycle path straight through the park at node 12.
PARK = osm([([10, 11, 31, 33, 13, 14], {"maxspeed": "36"}), ([11, 12, 13], {"highway": "cycleway"})])
