"""Times as people write them: dates, ranges, bare numbers and nights."""
