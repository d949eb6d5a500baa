#!/usr/bin/env bash
# One problem on several machines, from an environment in which `islands` is installed with its extra `mpi`:
#   sbatch --nodes 8 scripts/solve.slurm stops.csv --capacity 100
# The arguments go to `islands solve`, and win over the ones below. Submit it again to go on from the checkpoint.
#SBATCH --job-name=islands
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
# If the search would outlast the allocation, SIGTERM ends it in time to write the plan.
#SBATCH --signal=TERM@60
set -euo pipefail

name=${NAME:-plan}
# With no --cpus-per-task, each task gets the whole of its node, however many cores that has.
# Open MPI speaks pmix, and MPICH pmi2: set MPI_TYPE to the one that `srun --mpi=list` offers for your library.
srun --mpi="${MPI_TYPE:-pmix}" --cpu-bind=none --kill-on-bad-exit \
    islands solve --mpi --time-limit 3400 --checkpoint "$name.checkpoint" \
    --output "$name.json" --output "$name.html" "$@"
