# Which planner keeps the relays near the base station alive, and at what cost?
# None that lets requests wait two days: read least_availability. Tuned, all do, and `cycle` is cheapest:
#   wrsn-sim compare multihop
#   wrsn-sim tune multihop --planners sc,bc-opt,njnp,edf,cycle --set horizon=150d --warm-up 30d --range planner.radius=2,27 --range trigger.max_wait=1h,2d --require "least_availability >= 99.9%" --trials 16 --seeds 3 --fresh-seeds 5
# The batteries, the radio range and the 4500 / (d + 30)^2 W within 27 m are those of the simulator
# multi_agent_rl_wrsn; the moving cost is the Bundle Charging paper's; the radio has the first-order
# model's usual constants. The field, the traffic, the trigger, the speed and the draw are ours.
seed: 1
horizon: 1 y
deployment: {kind: uniform, count: 200, size: [400, 400]}
depot: [200, 200]
sensors:
  capacity: 10.8 kJ
  initial: {uniform: [50%, 100%]}
  cutoff_level: 540 J
  request_level: 60%
network: {base_station: [200, 200], radio_range: 80 m, routing: min-hop}
drain:
  - {kind: radio, rate: {uniform: [5 kbit/s, 25 kbit/s]}}
  - {kind: duty-cycle, active: 60 mW, sleep: 30 uW, duty: 10%}
demand: full
trigger: {count: 25%, max_wait: 2 d}
charging: {alpha: 4500, beta: 30, range: 27 m}
charger: {speed: 1, move_cost: 5.59, power: 1 W, draw: 35 W}
planner: {name: bc-opt, radius: 15}
