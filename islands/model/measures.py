"""The units of load, and which of them are the same measure."""

from __future__ import annotations

SPELLINGS = {
    "weight": ("kg kgs kilo kilos kilogram kilograms", "lb lbs pounds", "t ton tons tonne tonnes"),
    "volume": ("m3 cbm", "l litre litres liter liters", "ft3", "gallons"),
    "": (
        *("pallets pallet", "parcels parcel", "boxes box", "crates crate", "cases case", "cartons carton"),
        *("packages package", "pieces pcs", "items", "totes tote", "cages cage", "bags bag", "colli", "seats", "ldm"),
    ),
}
# For each spelling, the usual one and what it measures.
LOAD_UNITS = {
    word: (own.split()[0], sort) for sort, units in SPELLINGS.items() for own in (*units, sort) for word in own.split()
}


def is_same_measure(one: str, other: str) -> bool:
    """As kgs and kg are, or weight and kg. Tonnes and kg are not."""
    (one, sort), (other, other_sort) = (LOAD_UNITS.get(own, (own, "")) for own in (one, other))
    return one == other or (sort == other_sort and sort in {one, other} - {""})
