"""Reads the table of stops, with its depots, loads, shipments and cancelled orders."""
