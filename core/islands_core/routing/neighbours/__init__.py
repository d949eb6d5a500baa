"""Finds each customer's closest others."""
