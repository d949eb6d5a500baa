# A benchmark: what each part of the default contributes, by leaving it out. It takes 30 minutes.
#   islands fetch homberger && islands bench --config configs/bench.yaml
instances:
  - ../instances/homberger/C1_10_8.txt
  - ../instances/homberger/C2_10_3.txt
  - ../instances/homberger/R1_10_6.txt
  - ../instances/homberger/R2_10_2.txt
  - ../instances/homberger/RC1_10_9.txt
  - ../instances/homberger/RC2_10_7.txt
seeds: [1, 2]
time_limit: 30
run: [default, apart, unbred, no_tails, one_cycle]
configurations:
  apart:
    migration: {topology: none}
  unbred:
    search: {annealing: {seeding: 1}}
  no_tails:
    search: {annealing: {tail_swaps: 0}}
  one_cycle:
    search: {annealing: {cycle_growth: 1000}}
output: ../out/bench
