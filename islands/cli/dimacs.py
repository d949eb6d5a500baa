"""`python -m islands.cli.dimacs`: the `islands-dimacs` of this very interpreter, for the benchmark."""

from islands.cli.main import dimacs

if __name__ == "__main__":
    dimacs()
