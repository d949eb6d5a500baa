"""The islands, and the processes or threads that they run in."""
