"""The planning board: a page on top of the jobs."""
