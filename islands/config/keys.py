"""How a setting is named."""

from __future__ import annotations

KeyPath = tuple[str, ...]


def normal_key(key: object) -> str:
    return str(key).strip().lower().replace("-", "_").replace(" ", "_")
