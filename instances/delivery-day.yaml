# An invented day of deliveries: 40 shops and canteens, with demands in kilograms.
#   islands solve --config instances/delivery-day.yaml --output plan.csv
instance: delivery-day.csv
time_limit: 3
problem:
  capacity: 450
  vehicles: 6
  speed: 25        # km/h as the crow flies, in town
  vehicle_cost: 20 # a van is worth this many kilometres
