instance: null
preset: default
time_limit: null
iterations: null
target: null
islands: null
seed: 1
output: []
initial: null
checkpoint: null
checkpoint_interval: 5.0
mpi: false
quiet: false
problem:
  capacity: null
  vehicles: null
  objective: null
  vehicle_cost: null
  rounding: null
  matrix: null
  speed: null
  encoding: null
migration:
  topology: ring
  interval: 0.2
  interval_iterations: 200
  elites: 100
restart:
  after: 10000
  quarantine: 2000
proximity:
  wait_weight: 0.05
  warp_weight: 1.0
search:
  method: annealing
  construction:
    nearest: null
    farthest: null
    sweep: null
    random: null
    greedy: null
    load_tolerance: 50
    warp_tolerance: 100
    sweep_reduction: 0.4
  schedule:
    population: null
    population_step: null
    neighbours: null
    neighbours_step: null
    growth_interval: null
    intensification: null
  descent:
    initial_solutions: 100
    generation: 40
    elite: 4
    close: 5
    warp_penalty: 1.0
    penalty_interval: 100
    feasible_target: 0.2
    penalty_increase: 1.2
    penalty_decrease: 0.85
    penalty_booster: 2.0
    repair_probability: 0.5
    repair_factor: 10.0
    sector_degrees: 15.0
  annealing:
    removals: 12.0
    longest_string: 7
    sparing: 0.9
    tail_swaps: 1.0
    blinks: 0.02
    broken_share: 0.03
    cycle_growth: 8.0
    division: true
    breeding_steps: 4000
    seeds: 0.08
    seeding: 0.35
    seed_temperature: 3.0
    offspring_temperature: 0.35
    final_temperature: 0.05
    offspring_steps: 25
    offspring_rounds: 3
    offspring_penalties: 0.6
per_island: {}
