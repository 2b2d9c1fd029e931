# Does bundling pay on the six sensors of the Bundle Charging paper's testbed (Section VII)?
#   wrsn-sim compare testbed --planners sc,bc,bc-opt
#   wrsn-sim tune testbed --planners sc,bc,bc-opt --range planner.radius=0.1,5 --require "availability >= 99.99%" --trials 20 --seeds 1
# Positions, speed, moving cost, power and the 4 mJ are the paper's. It leaves the depot and the
# drain unstated, so those are our choice; alpha and beta are those of its simulations.
seed: 1
horizon: 30 d
deployment: {kind: points, points: [[1, 1], [1, 3], [1, 4], [2, 4], [4, 4], [4, 1]]}
depot: [1, 1]
sensors: {capacity: 4 mJ}
drain:
  - {kind: constant, power: 0.1 uW}
demand: 4 mJ
trigger: {count: 100%}
charging: {alpha: 36, beta: 30}
charger: {speed: 0.3, move_cost: 5.59, power: 3 W}
planner: {name: bc-opt, radius: 1.2}
