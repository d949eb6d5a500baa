"""Settings: their schema, the presets, and how files and flags are laid over those."""
