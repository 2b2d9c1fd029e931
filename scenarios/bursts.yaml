# In a dense, clustered field, does bundling still pay when bursts drain whole clusters at once?
# Only against planned dwells, which go on filling full batteries, and little once all are tuned:
#   wrsn-sim tune bursts --planners sc,bc,bc-opt --warm-up 60d --range planner.radius=2,20 --range trigger.count=2,300 --range trigger.max_wait=1d,30d --require "availability >= 99.9%" --trials 30 --seeds 3
# For the other dwell rule, add --set charger.dwell=on-arrival.
# The charging law and the charger's speed and moving cost are the Bundle Charging paper's. The
# field, the batteries, the bursts and the charger's power are our choice.
seed: 1
horizon: 1 y
deployment: {kind: clustered, count: 300, size: [300, 300], clusters: 8, spread: 15 m}
depot: [150, 150]
sensors: {capacity: 50 J, initial: {uniform: [40%, 100%]}, request_level: 40%}
drain:
  - {kind: constant, power: {uniform: [5 uW, 15 uW]}}
  - {kind: events, frequency: 4 /d, radius: 40 m, duration: 1 h, power: 1 mW}
demand: full
trigger: {count: 20%, max_wait: 4 d}
charging: {alpha: 36, beta: 30, range: 20 m}
charger: {speed: 0.3, move_cost: 5.59, power: 1 W, draw: 3 W}
planner: {name: bc-opt, radius: 15}
