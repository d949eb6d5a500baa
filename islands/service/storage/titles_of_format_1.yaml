# The titles that had a meaning in jobs of format 1, by table and field. They must never change.
stops:
  id: stop id, customer id, order id, location/job id, order/job/stop no/nr/number, cust/customer no/nr/number, name,
    stop, customer, customer name, client, location, node, order, job, number, no
  demand: demands/quantity/qty/load/amount/units, /order/total/delivery/no/number <load>
  x: /stop/customer/location/delivery/depot/address x/easting /coord/coordinate
  y: /stop/customer/location/delivery/depot/address y/northing /coord/coordinate
  lat: /stop/customer/location/delivery/depot/address lat/latitude
  lon: /stop/customer/location/delivery/depot/address lon/lng/long/longitude
  opens: open/opening/ready/earliest/start/from /time, earliest arrival/start/delivery, not before, time/tw/window/timewindow/slot/delivery
    start/open/opens/early/from/begin, time/delivery window start/from, open/deliver from, deliver after
  closes: close/closing/due/deadline/latest/end/to/until /time, latest arrival/delivery, due date, not after, time/tw/window/timewindow/slot/delivery
    end/close/closes/late/to/until, time/delivery window end/to, open/deliver until, deliver by/before
  window: /time/delivery windows/window/slot/slots, /opening/delivery/open hours, opening times, tw
  service: service times/time/duration, duration, stop/visit/job/dwell/unloading/unload/loading time/duration, dwell,
    time on site
  date: dates, delivery/visit/service/planned/scheduled date/dates/day
  capacity: vehicle capacity
  vehicles: ''
  kind: ''
  type: stop/job/order/location/task/row type, role/category/function/action/activity
  depot: is depot
  pickup: pickups, pickup quantity/qty/amount/<load>
  pickup_at: ''
  release: release time
  prize: ''
  one_of: ''
  skills: /required skill/skills
  vehicle: allowed vehicle/vehicles
  priority: ''
  prefer: preferred /vehicle, usual vehicle
  position: ''
  together: ''
  after: after stop
  setup: setup/parking time/duration, parking
  late_cost: late/lateness/delay cost/costs/price/penalty, late/lateness/delay cost/price/penalty /per <time>
  max_late: max/maximum/limit late/lateness/delay
  loaded_at: load at, from/loading depot, depot id
depots:
  id: depot id/no/nr/number, name, depot, depot name, location
  x: /stop/customer/location/delivery/depot/address x/easting /coord/coordinate
  y: /stop/customer/location/delivery/depot/address y/northing /coord/coordinate
  lat: /stop/customer/location/delivery/depot/address lat/latitude
  lon: /stop/customer/location/delivery/depot/address lon/lng/long/longitude
  opens: open/opening/ready/earliest/start/from /time, earliest arrival/start/delivery, not before, time/tw/window/timewindow/slot/delivery
    start/open/opens/early/from/begin, time/delivery window start/from, open/deliver from, deliver after
  closes: close/closing/due/deadline/latest/end/to/until /time, latest arrival/delivery, due date, not after, time/tw/window/timewindow/slot/delivery
    end/close/closes/late/to/until, time/delivery window end/to, open/deliver until, deliver by/before
  window: /time/delivery windows/window/slot/slots, /opening/delivery/open hours, opening times, tw
  service: service times/time/duration, duration, stop/visit/job/dwell/unloading/unload/loading time/duration, dwell,
    time on site
  date: dates, delivery/visit/service/planned/scheduled date/dates/day
fleet:
  id: vehicle id, name, vehicle, vehicle name/no/nr/number, van/truck/technician /id, kind, type, vehicle type
  count: quantity/qty/available/vehicles, number/no vehicles/available
  available: is available/active, active/enabled
  capacity: payload, vehicle/load/max capacity, max/maximum/limit load/payload/<load>, <load> capacity
  start: start depot/location /id, /home depot /id, from
  end: end depot/location /id, to
  x: /home/start/depot x/easting /coord/coordinate
  y: /home/start/depot y/northing /coord/coordinate
  lat: /home/start/depot lat/latitude
  lon: /home/start/depot lon/lng/long/longitude
  end_x: end x/easting /coord/coordinate
  end_y: end y/northing /coord/coordinate
  end_lat: end lat/latitude
  end_lon: end lon/lng/long/longitude
  opens: open, shift/work/time/tw start/from/begin, available from
  closes: close, shift/work/time/tw end/to/until, available until/to
  shift: working/shift hours, time window
  date: dates, shift/work date/dates
  max_duration: max/maximum/limit /route/shift/work/working duration/time/<time>, max/maximum/limit shift /length
  max_distance: max/maximum/limit /route distance/<distance>
  max_stops: max/maximum/limit stops/jobs/orders/visits/tasks/deliveries
  fixed_cost: fixed/startup/vehicle cost/costs
  cost_per_distance: cost/rate/price /per <distance>, distance cost
  cost_per_hour: cost/rate/price/wage /per <time>, hourly cost/rate/wage
  overtime_after: overtime from/threshold
  overtime_rate: overtime cost/price/wage/pay, overtime cost/rate/price/wage/pay /per <time>
  speed: average/avg speed
  matrix: ''
  traffic: traffic file
  profile: ''
  skills: skill
  reload: reloads
  break: break/lunch/lunchbreak /duration/length
  break_opens: break/lunch/lunchbreak earliest /start, break/lunch/lunchbreak window start/from
  break_closes: break/lunch/lunchbreak latest /start, break/lunch/lunchbreak window end/to
  break_from: break/lunch/lunchbreak from/start/begin /time
  break_to: break/lunch/lunchbreak to/end/until /time
