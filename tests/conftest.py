import gc
import inspect
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

PROCESS_STARTERS = {"start", "subprocess", "nbclient", "Client", "LocalCluster"}

os.environ["MPLBACKEND"] = "agg"
os.environ["OPENBLAS_THREAD_TIMEOUT"] = "4"  # idle threads sleep at once, and free their cores

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def is_slow(test):
    """Whether it is marked so, runs on many random examples, or starts another program."""
    if test.get_closest_marker("slow"):
        return True
    if is_hypothesis_test(test.function) or "browser" in test.fixturenames:
        return True
    return not PROCESS_STARTERS.isdisjoint(inspect.getclosurevars(test.function).globals)


def pytest_itemcollected(item):
    item.add_marker("slow" if is_slow(item) else "quick")


@pytest.fixture(scope="session", autouse=True)
def less_garbage_collection():
    """Search for garbage less often, here and in each process that a test starts."""
    gc.freeze()
    gc.set_threshold(50_000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).with_name("startup")), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session")
def public_data(pytestconfig):
    name = os.environ.get("WRSN_PUBLIC_DATA", "")
    folder = (pytestconfig.invocation_params.dir / name).resolve()
    if not name or not folder.is_dir():
        pytest.skip("set WRSN_PUBLIC_DATA to the folder of public data sets")
    return folder


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
