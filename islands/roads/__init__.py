"""Asks an OSRM server for matrices and for the shapes of routes."""
