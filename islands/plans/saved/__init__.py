"""Matches a plan from outside to the problem, and tells what has changed since."""
