"""`islands serve`: VROOM's routes, jobs and the planning board, over HTTP."""
