# Four islands, each set by hand. `search` holds for all, and `per_island` overrides it.
#   islands solve INSTANCE --config configs/hand-set.yaml
islands: 4
time_limit: 60
migration: {topology: all, interval: 1, elites: 2}
search:
  schedule: {neighbours: 24}
per_island:
  1:
    annealing: {seed_temperature: 6, removals: 18}
  2:
    method: descent
    construction: {nearest: 0.2, farthest: 0.2, sweep: 0.1, random: 0.5}
    schedule: {population: 12, population_step: 4, growth_interval: 2000, intensification: 1}
  3:
    construction: {sweep: 1}
    annealing: {seeding: 1}
