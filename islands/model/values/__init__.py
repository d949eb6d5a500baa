"""Checks the values that a user gives: arrays, matrices, single numbers, words and units."""
