"""Plans a day again while it is under way."""
