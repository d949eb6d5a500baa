"""Saves a run's progress, and takes it up again."""
