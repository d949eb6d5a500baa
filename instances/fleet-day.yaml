# An invented day with two depots and three kinds of vehicle. Costs are in euros.
#   islands solve --config instances/fleet-day.yaml --output plan.html
instance: fleet-day.csv
time_limit: 3
problem:
  fleet: fleet-day-vehicles.csv
  speed: 25 # km/h as the crow flies, in town
