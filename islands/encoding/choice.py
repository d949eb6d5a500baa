"""Chooses the plain search where it will do, as it is the quicker."""

from __future__ import annotations

from islands.encoding.encoded import Encoding
from islands.encoding.plain import PlainEncoding
from islands.model.model import Model
from islands.model.rules import is_plain


def encode(model: Model, *, keeping_names: bool = False) -> Encoding:
    """`keeping_names` keeps a given plan's routes with their own vehicles, even where others are just like them."""
    if is_plain(model):
        return PlainEncoding(model)
    from islands.encoding.full import FullEncoding

    return FullEncoding(model, not keeping_names)
