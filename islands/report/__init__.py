"""What people see of a run: while it goes, and afterwards."""
