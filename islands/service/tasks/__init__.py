"""What a worker does: it answers requests, runs searches and makes outputs."""
