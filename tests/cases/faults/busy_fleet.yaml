# The shipped scenario `fleet` as first released: the chargers refill after nearly every stop.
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
charger: {count: 3, speed: 5, move_cost: 1, power: 1 W, draw: 50 W, capacity: 108 kJ, refill_time: 20 min}
planner: {name: bc-opt, radius: 10}
