"""Divides a solution's routes among the islands, and joins what comes back."""
