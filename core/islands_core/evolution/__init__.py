"""What the two searches share, and all that an island sees of them."""
