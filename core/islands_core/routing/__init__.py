"""Instances, solutions, and the small tools that every search needs."""
