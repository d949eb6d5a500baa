"""The rules that a plan must keep, a file each. `audit.py` lists them."""
