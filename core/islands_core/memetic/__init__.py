"""The default search: a population whose members are improved by simulated annealing."""
