"""The rules of the rich build, a file each. `assess.py` applies them all to one route.

A rule walks what has changed of a route, and returns by how much it is broken. On the way it leaves notes in the
slots, from which its `added_…` function tells, for fifteen positions at once, how much an insertion would add to that.
"""
