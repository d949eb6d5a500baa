"""The rules of the rich build, one in each file. `assess.py` applies them all to a route.

A rule walks along the part of a route that has changed, and returns by how much it is broken. On the way it stores
segment data in the slots. From that data, its `added_…` function tells for a whole block of positions how much an
insertion would add.
"""
