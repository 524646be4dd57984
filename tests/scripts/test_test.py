"""scripts/test must not let a failure on one rank pass."""

import os
import subprocess
from pathlib import Path

TEST = Path(__file__).parents[2] / "scripts" / "test"
SAMPLE = """
import pytest
from mpi4py import MPI

@pytest.mark.mpi
def test_sample():
    assert MPI.COMM_WORLD.rank != 2, "the third rank objects"
"""


def test_a_failure_on_one_rank_fails_the_run_and_is_shown(tmp_path):
    sample = tmp_path / "test_sample.py"
    sample.write_text(SAMPLE)
    # Given explicitly, the environment lacks what MPI has added to this process's own.
    done = subprocess.run([TEST, sample], env=os.environ, capture_output=True, text=True)
    assert done.returncode == 1
    assert "tests failed: [-n 3]" in done.stderr
    assert "the third rank objects" in done.stdout
    assert "output of rank 2 of 3" in done.stdout
    assert "output of rank 1" not in done.stdout
