"""The units of load, and which of them are the same measure."""

from __future__ import annotations

# The units of each measure. Every unit and every measure has several spellings, of which the first is the usual one.
SPELLINGS = {
    "weight gewicht poids peso": ("kg kgs kilo kilos kilogram kilograms", "lb lbs pounds", "t ton tons tonne tonnes"),
    "volume volumen": ("m3 cbm", "l litre litres liter liters", "ft3", "gallons"),
    "": (
        *("pallets pallet paletten palettes palets paletes", "parcels parcel pakete colis paquetes pakketten"),
        *("boxes box", "crates crate", "cases case", "cartons carton", "packages package", "pieces pcs", "items"),
        *("totes tote", "cages cage", "bags bag", "colli", "seats", "ldm"),
    ),
}
# For each spelling, the usual one and what it measures.
LOAD_UNITS = {
    word: (words.split()[0], measure.partition(" ")[0])
    for measure, units in SPELLINGS.items()
    for words in (*units, measure)
    for word in words.split()
}


def is_same_measure(one: str, other: str) -> bool:
    """Return whether two names mean one measure, as kgs and kg do, or weight and kg. Tonnes and kg do not."""
    (one, sort), (other, other_sort) = (LOAD_UNITS.get(name, (name, "")) for name in (one, other))
    return one == other or (sort == other_sort and sort in {one, other} - {""})
