"""Chooses the basic search where it will do, as it is the quicker."""

from __future__ import annotations

from islands.encoding.basic import BasicEncoding
from islands.encoding.encoded import Encoding
from islands.model.model import Model
from islands.model.rules import is_basic
from islands.system.memory import without_garbage_collection


@without_garbage_collection()
def encode(model: Model) -> Encoding:
    if is_basic(model):
        return BasicEncoding(model)
    from islands.encoding.rich import RichEncoding

    return RichEncoding(model)
