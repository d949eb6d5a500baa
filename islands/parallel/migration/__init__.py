"""Decides which solutions pass between islands, and when an island restarts."""
