"""However a run ends, Gmsh ends too and its folder goes."""

import os
import signal
import subprocess
import sys
import time

import launch
import pytest

RUN = "from parhdg.mesh.gmsh import process as p; p.worker.__file__ = {!r}; p.run_gmsh()"
BUSY = "import os, time; open({!r}, 'w').write(str(os.getpid())); time.sleep(100)"


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


@pytest.mark.parametrize(
    ("kill", "number"),
    [(os.kill, signal.SIGTERM), (os.killpg, signal.SIGINT), (os.killpg, signal.SIGKILL)],
)
def test_an_ended_run_leaves_no_worker_and_no_folder(tmp_path, kill, number):
    script, pid, scratch = tmp_path / "busy.py", tmp_path / "pid", tmp_path / "scratch"
    script.write_text(BUSY.format(str(pid)))
    scratch.mkdir()
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    with subprocess.Popen(
        [sys.executable, "-c", prelude + RUN.format(str(script))],
        env=launch.environment(TMPDIR=str(scratch)),
        start_new_session=True,
    ) as run:
        assert soon(lambda: pid.exists() and pid.read_text())
        assert os.listdir(scratch)
        kill(run.pid, number)
    assert soon(lambda: not os.listdir(scratch))
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)
