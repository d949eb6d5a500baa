"""What a plan costs and breaks, its timetable, and why none can exist. Nothing here is shared with the search."""
