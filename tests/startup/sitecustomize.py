"""Python runs this at the start of each process that a test starts; see conftest.py.

Such a process does little more than import libraries and end. It would spend a tenth of its time,
or more, on searching their objects for garbage.
"""

import atexit
import gc

gc.set_threshold(50_000)
atexit.register(gc.freeze)
