"""Runs on several machines. Only `post` talks to MPI, and nothing here is imported without --mpi."""
