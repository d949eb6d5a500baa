"""Files, signals, processes, cores and the compile cache."""
