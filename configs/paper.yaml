# Kool et al. (2022) on every core, for the DIMACS challenge's shortest time limit.
#   islands solve INSTANCE --config configs/paper.yaml
preset: paper
time_limit: 1800
