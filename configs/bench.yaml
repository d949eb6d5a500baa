# A benchmark: the default against the paper, and against itself without migration.
#   islands fetch homberger && islands bench --config configs/bench.yaml
instances: ../instances/homberger/*_4_1.txt
seeds: [1, 2, 3]
time_limit: 30
run: [default, paper, apart]
configurations:
  apart:
    migration: {topology: none}
output: ../out/bench
