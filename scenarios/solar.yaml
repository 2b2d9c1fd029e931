# When the sun covers most of the load, which planner best carries shaded sensors through dull days?
# The trigger's wait decides who stays on. With that tuned, `cycle` still spends far less:
#   wrsn-sim sweep solar --vary trigger.max_wait=36h,12h --planners sc,bc-opt,njnp,edf
#   wrsn-sim tune solar --planners sc,bc-opt,njnp,edf,cycle --warm-up 30d --range planner.radius=10,74 --range trigger.max_wait=6h,2d --require "availability >= 99.999%" --trials 16 --seeds 3 --fresh-seeds 5
# The charging law and the charger's speed and moving cost are the Bundle Charging paper's. The
# small cells (some in shade), the weather, the load, the batteries and the power are our choice.
seed: 1
horizon: 1 y
deployment: {kind: uniform, count: 150, size: [300, 300]}
depot: [0, 0]
sensors: {capacity: 10 J, initial: {uniform: [50%, 100%]}, request_level: 30%, efficiency: 90%}
drain:
  - {kind: duty-cycle, active: 30 mW, sleep: 3 uW, duty: 0.1%}
  - {kind: leakage, share: 3%, per: 30 d}
  - {kind: solar, peak: {uniform: [80 uW, 400 uW]}, weather: [10%, 100%], step: 1 h}
demand: full
trigger: {count: 20, max_wait: 36 h}
charging: {alpha: 36, beta: 30, sensitivity: 10 mW}
charger: {speed: 0.3, move_cost: 5.59, power: 3 W}
planner: {name: bc-opt, radius: 20}
