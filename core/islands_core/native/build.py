"""Which build is being compiled: the basic one, or the rich one that knows every rule.

The compiler sets this before it imports any kernel. numba then drops the other side of each `if RICH:`, so a plain
problem pays nothing for rules that it lacks. Python code must ask `instance.in_full_build` instead.
"""

RICH: bool = False
