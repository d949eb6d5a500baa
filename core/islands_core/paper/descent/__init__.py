"""The local search (paper, section 2.4). Each family of moves prices apart from applying."""
