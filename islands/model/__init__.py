"""Stops, vehicles and travel, in the user's units."""
