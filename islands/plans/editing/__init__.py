"""Changes a finished plan: by a planner's hand, or to bring the orders of one address together."""
