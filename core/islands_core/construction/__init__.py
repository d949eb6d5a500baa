"""First solutions (paper, section 2.2)."""
