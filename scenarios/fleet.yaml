# How many chargers, each with a battery of its own, does a large field need?
#   wrsn-sim least fleet charger.count --between 1,8 --require "availability >= 99%"
# Would one do, with a better method?
#   wrsn-sim tune fleet --planners "bc-opt,njnp,cycle(sensors.request_level=30%)" --set charger.count=1 --set horizon=45d --warm-up 15d --range planner.radius=2,27 --range sensors.request_level=10%,90% --goal availability --trials 12 --seeds 2 --fresh-seeds 5
# The sensors' batteries and the chargers (5 m/s, 1 J/m, 4500 / (d + 30)^2 W within 27 m) are those
# of the simulator multi_agent_rl_wrsn. The field, drain, draw and refill are our choice. So is the
# chargers' battery: ten times theirs, which at this draw would last for only one stop.
seed: 1
horizon: 90 d
deployment: {kind: clustered, count: 300, size: [1000, 1000], clusters: 12, spread: 35 m}
depot: [500, 500]
sensors:
  capacity: 10.8 kJ
  initial: {uniform: [40%, 100%]}
  cutoff_level: 540 J
  request_level: 30%
drain:
  - {kind: constant, power: {uniform: [20 mW, 60 mW]}}
demand: full
trigger: {count: 10%, max_wait: 6 h}
charging: {alpha: 4500, beta: 30, range: 27 m}
charger:
  count: 3
  dispatch: balanced
  speed: 5
  move_cost: 1
  power: 1 W
  draw: 50 W
  capacity: 1.08 MJ
  refill_time: 20 min
planner: {name: bc-opt, radius: 10}
