"""Chooses the plain search where it will do, as it is the quicker."""

from __future__ import annotations

from islands.encoding.encoded import Encoding
from islands.encoding.plain import PlainEncoding
from islands.model.model import Model
from islands.model.rules import is_plain


def suits_plain_build(model: Model, keeping_names: bool) -> bool:
    return is_plain(model) and not (keeping_names and len(model.kinds) > 1)


def encode(model: Model, *, keeping_names: bool = False) -> Encoding:
    """`keeping_names` keeps a given plan's routes with their own vehicles, even where others are just like them."""
    if suits_plain_build(model, keeping_names):
        return PlainEncoding(model)
    from islands.encoding.full import FullEncoding

    return FullEncoding(model, not keeping_names)
