# Which request should a busy charger serve next, if a sensor that runs empty is lost for good?
#   wrsn-sim compare on-demand --planners njnp,edf,fcfs,random,inma,mts,cycle --seeds 20
#   wrsn-sim tune on-demand --planners edf,mts,njnp,inma,fcfs,random --range sensors.request_level=10%,95% --goal connectivity --trials 10 --seeds 10 --fresh-seeds 20
# The batteries, the request level and the charger's battery, speed and powers recur in papers on
# on-demand charging; the radio has the first-order model's usual constants. The field, the traffic
# and the other drain are ours, and are set so that the charger can only just keep up.
seed: 1
horizon: 10 d
deployment: {kind: uniform, count: 100, size: [1000, 1000]}
depot: [500, 500]
sensors:
  capacity: 10.8 kJ
  initial: {uniform: [40%, 100%]}
  cutoff_level: 540 J
  request_level: 40%
  revive: false
network: {base_station: [500, 500], radio_range: 220 m, routing: min-energy}
drain:
  - {kind: radio, rate: {uniform: [5 kbit/s, 35 kbit/s]}}
  - {kind: constant, power: {uniform: [5 mW, 40 mW]}}
demand: full
trigger: {count: 1}
charging: {mode: one-to-one, alpha: 900, beta: 30}  # all of the power arrives at distance 0
charger: {speed: 5, move_cost: 0.2, power: 5 W, capacity: 108 kJ, dwell: on-arrival}  # 1 W to move
planner: {name: njnp}
