"""Reads the files of the public benchmarks."""
