"""From a problem in the user's units to the integers that the search works on."""
