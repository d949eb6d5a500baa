"""Two parents in, one offspring out (paper, section 2.3)."""
