"""Explains why a stop is left out, or why no plan can exist."""
