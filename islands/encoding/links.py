"""Where on its route each place must be, for the search."""

from __future__ import annotations

import numpy as np

from islands.encoding.encoded import Arrays
from islands.encoding.places import PlaceIndex
from islands.model.links import FIRST, LAST
from islands.model.model import Model
from islands_core.native.structs import StructArray
from islands_core.routing.terms import ALONG, EARLIER, Link


def encode_links(model: Model, places: PlaceIndex) -> Arrays:
    """Return the arrays for linked stops.

    If one end of a link is in the past, the other is only tied to its vehicle.
    """
    links = model.links
    table = StructArray(Link, len(places.rows))
    of_row = places.of_row
    relations = [0]
    table.column("source")[:] = -1
    for row, depot in (
        (row, depot) for row, depot in links.loaded_at.items() if row in of_row and row not in places.aboard
    ):
        table.column("source")[of_row[row]] = depot
    for row, position in ((row, position) for row, position in links.positions.items() if row in of_row):
        table.column("first" if position == FIRST else "last")[of_row[row]] = True
    for commitment, place in places.anchors.items():
        table[place].anchor = table[place].first = True
        table[place].last = LAST in map(links.positions.get, commitment.rows)
    for number, bundle in enumerate(([row for row in bundle if row in of_row] for bundle in links.bundles), 1):
        for member, row in enumerate(bundle):
            needs = [
                EARLIER if other in links.earlier[row] else (ALONG if other in links.needs[row] else 0)
                for other in bundle
            ]
            link = table[of_row[row]]
            link.bundle = number
            link.member = member
            link.relations = len(relations)
            link.needs = len(needs) - needs.count(0)
            relations += needs
    return {"links": table.values, "relations": np.array(relations, np.int32)}
