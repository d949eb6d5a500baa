"""The audit: when a route is where, what it costs and what it breaks. It shares no code with the search."""
