import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "agg"
PUBLIC_DATA = (folder := os.environ.get("WRSN_PUBLIC_DATA")) and Path(folder).resolve()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    if not PUBLIC_DATA or not PUBLIC_DATA.is_dir():
        pytest.skip("set WRSN_PUBLIC_DATA to the folder of public data sets")
    return PUBLIC_DATA


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
