"""One file for each format, over one tolerant reader of text and one of numbers."""
