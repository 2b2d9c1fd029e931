import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("WRSN_PUBLIC_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set WRSN_PUBLIC_DATA to the folder of public data sets")
    return Path(folder).resolve()
