"""The coordinator, which listens to the islands and keeps the best plan."""
