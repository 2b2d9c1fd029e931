# Which planner spends least over ten years, on the Bundle Charging paper's field?
# The constants are those of its Section VI-A. It gives no drain, so that is our choice.
seed: 1
horizon: 10 y
until: horizon
deployment: {kind: uniform, count: 200, size: [1000, 1000]}
depot: [0, 0]
sensors: {capacity: 2 J, initial: {uniform: [10%, 100%]}}
drain:
  - {kind: constant, power: {uniform: [0.1 uW, 0.5 uW]}}
demand: 2 J
trigger: {count: 20%}
charging: {alpha: 36, beta: 30, range: null}
charger: {count: 1, speed: 0.3, move_cost: 5.59, power: 0.9 J/min}
planner: {name: bc-opt, radius: 40}
