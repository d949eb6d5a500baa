"""Chooses the plain search where it will do, as it is the quicker."""

from __future__ import annotations

from islands.encoding.encoded import Encoding
from islands.encoding.plain import PlainEncoding
from islands.model.model import Model
from islands.model.rules import is_plain
from islands.system.memory import without_garbage_collection


@without_garbage_collection()
def encode(model: Model) -> Encoding:
    if is_plain(model):
        return PlainEncoding(model)
    from islands.encoding.full import FullEncoding

    return FullEncoding(model)
