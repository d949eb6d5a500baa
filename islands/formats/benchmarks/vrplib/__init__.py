"""The VRPLIB family: TSPLIB's format, with demands, windows, fleets and orders."""
