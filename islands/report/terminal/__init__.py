"""What a terminal shows: progress, and a plan as a list."""
