# The day of fleet-day.yaml in the rush, where a minute late costs a euro.
#   islands solve --config instances/rush-day.yaml --output plan.html
instance: fleet-day.csv
time_limit: 3
problem:
  fleet: fleet-day-vehicles.csv
  speed: 25 # km/h as the crow flies, outside the rush
  traffic: rush-hours.csv
  late_cost: 60
  max_late: 20
