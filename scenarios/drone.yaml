# When does a drone beat a cart, and when are both together best?
#   wrsn-sim sweep drone --planners cycle --vary chargers.0.count=0,1,2,3 --vary chargers.1.count=0,1,2 --vary "deployment.size=[1000,1000],[4000,4000],[8000,8000]"
#   wrsn-sim tune drone --planners bc-opt,njnp,mts --set chargers.0.count=2 --set chargers.1.count=0 --range sensors.request_level=10%,95% --goal availability --trials 10 --seeds 3 --fresh-seeds 5
# The drone flies at 10 m/s on 126 W, and hovers on 168.5 W. That is the rotary-wing model of Zeng,
# Xu and Zhang (IEEE Transactions on Wireless Communications, 2019). Its draw adds the 3 W that it
# sends. The cart's speed and cost, alpha and beta are those of the Bundle Charging paper's Section
# VI-A. The field, sensors, trigger, power and range, and the drone's height and battery, are our
# choice.
seed: 1
horizon: 60 d
warm_up: 15 d
deployment: {kind: uniform, count: 60, size: [8000, 8000]}
depot: [0, 0]
sensors: {capacity: 30 J, initial: {uniform: [50%, 100%]}, request_level: 40%}
drain:
  - {kind: constant, power: {uniform: [0.1 mW, 0.3 mW]}}
demand: full
trigger: {count: 10%, max_wait: 2 h}
charging: {alpha: 36, beta: 30, range: 10 m}
charger: {power: 3 W, dispatch: balanced}
chargers:
  - {count: 1, speed: 0.3, move_cost: 5.59}  # the cart
  - count: 1  # the drone
    speed: 10
    move_cost: 12.6
    draw: 171.5 W
    height: 4 m
    capacity: 100 Wh
    refill_power: 100 W
planner: {name: bc-opt, radius: 5}
