"""The solution under annealing, with its penalties, its totals and its history."""
