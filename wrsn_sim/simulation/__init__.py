"""The SimPy processes: sensors, trigger and chargers."""
