"""All of VROOM's JSON, which openrouteservice takes too: requests, answers and plan mode."""
