"""Prints docs/settings.md from the settings' schema."""

from islands.config import layers
from islands.config.describe import entries

INTRODUCTION = """\
# Settings

This page lists every setting of a run. Give them in a YAML file, with `--set`, or as flags:

    islands solve --config configs/demo.yaml --set migration.topology=ring --time-limit 10

Flags win over `--set`, which wins over the file, which wins over the preset. Paths in a file are relative to it.
`islands config` prints all settings as YAML, and `configs/` has ready runs. An unknown key or a bad value is
refused with its line and the nearest valid name.

A time limit includes reading and starting, but never ends a run before its first plan: there is a warning if that took
longer. If reading and checking a feasible `initial` plan leaves no time to search, that plan is returned with a
warning.

With no limit, the search gets 0.7 s and 0.06 s for each customer, up to 10 minutes, counted from when it begins. It
ends sooner if it has plainly stopped improving: when n customers have had no better plan for 60 + 2n² iterations, or
when a plan from the first 2% of the time still stands at 40%. Up to 10 customers then get one island.

`search` holds for all islands, and `per_island` overrides it for one. A construction share or a schedule value
that is null takes the method's usual value on island 0, and is spread around that on the others.

| Key | Default | Under `paper` | Meaning |
|---|---|---|---|"""

print(INTRODUCTION)
for entry, paper in zip(entries(layers.resolve([])), entries(layers.resolve([], "paper")), strict=True):
    key = f"`{'.'.join(entry.path)}`"
    cells = [f"**{key}**" if entry.value is None else key, entry.value, paper.value != entry.value and paper.value]
    print("|", " | ".join(cell or "" for cell in cells), "|", entry.meaning, "|")
