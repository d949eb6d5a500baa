"""Streets 200 m apart. The river runs north, between the columns 7 and 8, and its bridge is in row 0."""

import itertools

SIDE, RIVER = 16, 7
BLOCK = 0.2  # kilometres


def corner(row, column):
    """Latitude and longitude. At 60 degrees north, a degree of longitude is half as long."""
    return round(60 + 0.0018 * row, 6), round(10 + 0.0036 * column, 6)


def street_map():
    corners = list(itertools.product(range(SIDE), repeat=2))
    number = {place: index for index, place in enumerate(corners, 1)}
    nodes = ['<node id="{}" version="1" lat="{}" lon="{}"/>'.format(number[item], *corner(*item)) for item in corners]
    blocks = [((r, c), (r + 1, c)) for r, c in corners if r + 1 < SIDE]
    blocks += [((r, c), (r, c + 1)) for r, c in corners if c + 1 < SIDE and (c != RIVER or r == 0)]
    ways = [
        f'<way id="{index}" version="1"><nd ref="{number[one]}"/><nd ref="{number[other]}"/>'
        '<tag k="highway" v="residential"/></way>'
        for index, (one, other) in enumerate(blocks, 1)
    ]
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *nodes, *ways, "</osm>"])


def table_of(corners):
    """The first is the depot."""
    rows = ("s{}-{},{},{}".format(*item, *corner(*item)) for item in corners)
    return "id,lat,lon,kind\n" + "".join(f"{row},{'depot' * (not at)}\n" for at, row in enumerate(rows))
