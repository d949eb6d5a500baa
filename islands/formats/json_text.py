"""JSON, with errors that name their line."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from islands.errors import InputError
from islands.formats.text import Text


def parse_json(text: Text) -> dict[str, Any]:
    try:
        document = json.loads(text.content)
    except json.JSONDecodeError as error:
        cut = ". Is the file cut short?" if not text.content.rstrip().endswith(("}", "]")) else ""
        raise text.error(error.lineno, f"not valid JSON: {error.msg}{cut}") from None
    except (RecursionError, ValueError):
        raise text.error(None, "not usable JSON: it is nested too deeply, or a number is too long") from None
    if not isinstance(document, dict):
        raise text.error(None, "the JSON must be one object, in braces")
    return document


def as_document(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy in JSON's own types, without tuples or numpy's values."""
    try:
        document: dict[str, Any] = json.loads(json.dumps(dict(given), default=lambda value: value.tolist()))
    except (AttributeError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"request: it may hold only what JSON can, and numpy's arrays: {error}") from None
    return document
