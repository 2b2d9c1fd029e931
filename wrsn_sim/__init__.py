"""An exact, event-driven simulator of wireless rechargeable sensor networks.

The public names are listed in __init__.pyi. Each is loaded on first use, so the import is quick.
"""

from typing import Any

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("plots")  # or `from wrsn_sim import *` would load matplotlib


def __getattr__(name: str) -> Any:
    globals()[name] = _load(name)
    return globals()[name]
