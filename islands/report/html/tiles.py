"""The street map that a user wants behind the routes."""

from __future__ import annotations

import re
from typing import NamedTuple

from islands.errors import InputError

ADDRESS = re.compile(r"(https?://((?:[\w-]+\.)*[\w-]+)(?::\d+)?)/[!-~]*", re.ASCII)
OPEN_STREET_MAP = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"


class MapTiles(NamedTuple):
    url: str
    origin: str  # the only server that the page may ask for anything
    credit: str


def tiles_of(url: str | None, credit: str | None) -> MapTiles | None:
    """Return the map tiles for an address. No message repeats the address, since it may hold a key."""
    if url is None:
        return None
    parts = ADDRESS.fullmatch(url := url.strip().replace("{s}", "a").replace("{r}", ""))
    if parts is None or not all(f"{{{letter}}}" in url for letter in "zxy"):
        raise InputError("tiles: give an address such as https://tiles.example/{z}/{x}/{y}.png, without a password")
    usual = OPEN_STREET_MAP if "openstreetmap" in parts[2] else f"Map from {parts[2]}"
    return MapTiles(url, parts[1], credit or usual)
