"""How far it is between stops and how long it takes, with and without traffic."""
