"""The jobs on disk, and the upgrade of those that an earlier release stored."""
