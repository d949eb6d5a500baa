"""Requests and answers in the JSON of VROOM, which openrouteservice takes too."""
