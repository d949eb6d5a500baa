"""The `islands` and `islands-dimacs` commands."""
