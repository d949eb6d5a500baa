"""Reads plans that were saved or edited, and the table of what has happened on the road."""
