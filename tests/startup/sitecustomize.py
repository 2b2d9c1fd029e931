"""Python runs this at the start of each process that a test starts; see conftest.py.

Such a process does little more than import libraries and end. It would spend about a quarter of
its time searching their objects for garbage.
"""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
