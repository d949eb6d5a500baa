"""A plan as GeoJSON, or as a picture."""
