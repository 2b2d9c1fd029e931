"""Disks whose locks fail. The C library's `flock` is replaced, so HDF5 meets the fault too."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import CASES, ROOT, finish, one_sensor, start
from wrsn_sim import load_trace, simulate

ONE = CASES / "one_sensor.yaml"
FLOCK = """
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>
int flock(int file, int kind) {
    int fault = atoi(getenv("FLOCK_ERRNO"));
    if (!fault && kind & LOCK_EX && (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDONLY)
        fault = EBADF; /* as on NFS */
    if (!fault) return syscall(SYS_flock, file, kind);
    errno = fault;
    return -1;
}
"""
EVERYTHING = f"""
import wrsn_sim as wrsn
from tests.support import cli
runs = [cli("run", {str(ONE)!r}) for _ in range(2)]
print([run.status for run in runs], sum(run.err.count("no file locks") for run in runs))
print(wrsn.load_trace("runs/one_sensor-2.h5").summary["rounds"])
print(wrsn.compare({str(ONE)!r}, "sc", 2, "study", jobs=1).rounds.tolist())
"""


@pytest.fixture(scope="module")
def disk(tmp_path_factory):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("replacing flock needs Linux and a C compiler")
    library = tmp_path_factory.mktemp("flock") / "flock.so"
    build = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library]
    subprocess.run(build, input=FLOCK, text=True, check=True)

    def environment(fault, switch=None):
        path = f"{ROOT}{os.pathsep}{os.environ['PYTHONPATH']}"
        added = {"LD_PRELOAD": library, "FLOCK_ERRNO": fault, "PYTHONPATH": path}
        added |= {"HDF5_USE_FILE_LOCKING": switch} if switch else {}
        return os.environ | {name: str(value) for name, value in added.items()}

    return environment


@pytest.mark.parametrize(("fault", "switch"), [(37, None), (38, None), (524, None), (37, "FALSE")])
def test_with_no_locks_everything_works_with_one_warning(disk, fault, switch):
    options = {"env": disk(fault, switch), "capture_output": True, "text": True, "timeout": 240}
    result = subprocess.run([sys.executable, "-c", EVERYTHING], check=False, **options)
    warnings = 0 if switch else 1
    assert result.stdout.splitlines() == [f"[0, 0] {warnings}", "48", "[48, 48]"], result.stderr
    assert result.stderr.count("no file locks") == warnings  # the study's


def test_locks_that_the_user_insists_on_are_named_as_the_cause(disk):
    simulate(one_sensor(), out="t.h5")
    for command in (["run", ONE, "--out", "new.h5"], ["report", "t.h5"]):
        result = finish(start(*command, env=disk(37, "TRUE")))
        assert (result.status, "Set that variable to FALSE" in result.err) == (2, True), result.err
        assert "damaged" not in result.err


def test_on_nfs_a_file_that_is_held_open_is_still_noticed(disk):
    import fcntl

    simulate(one_sensor(), out="t.h5")
    with Path("t.h5").open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_SH)
        result = finish(start("run", "testbed", "--out", "t.h5", "--force", env=disk(0)))
    assert (result.status, "held open" in result.err) == (2, True)
    assert load_trace("t.h5").summary["rounds"] == 48
