"""The SimPy processes of one run: the sensors, the trigger and the chargers."""
