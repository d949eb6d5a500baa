"""Which build is being compiled: the plain one, or the full one that knows every rule.

The compiler sets this before it imports any kernel. numba then drops the other side of each `if FULL:`, so a plain
problem pays nothing for rules that it lacks. Python code must ask `instance.in_full_build` instead.
"""

FULL: bool = False
