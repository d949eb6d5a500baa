"""Road distances and times, matched to the stops that they are for."""
