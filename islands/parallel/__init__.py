"""The islands, each a process, and the coordinator that they report to."""
