"""The installation of system packages, against stand-ins for Debian's tools."""

import os
import subprocess
from pathlib import Path

import pytest

APT = Path(__file__).parents[2] / "scripts" / "lib" / "apt.sh"
TOOLS = {
    "sudo": 'exec "$@"',
    "dpkg": "true",
    "dpkg-query": '[ "$4" = present ] && echo installed',
    "apt-get": 'echo noise; cat >>calls; echo "$*" >>calls; case "$*" in *broken) exit 100; esac',
}


@pytest.fixture
def install(tmp_path):
    for name, body in TOOLS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    def call(*packages):
        return subprocess.run(
            ["bash", "-c", 'source "$0"; apt_install "$@"', APT, *packages],
            cwd=tmp_path,
            env=os.environ | {"PATH": f"{tmp_path}:{os.defpath}"},
            input="the caller's input",
            capture_output=True,
            text=True,
        )

    return call


def test_only_missing_packages_are_named_and_installed(install, tmp_path):
    done = install("one", "present", "two")
    assert (done.returncode, done.stdout) == (0, "")
    assert "installing system packages: one two" in done.stderr
    calls = (tmp_path / "calls").read_text()
    assert calls.endswith("--no-install-recommends one two\n")
    assert "caller" not in calls


def test_apt_is_left_alone_when_nothing_is_missing(install, tmp_path):
    assert install("present").returncode == 0
    assert not (tmp_path / "calls").exists()


def test_a_failure_is_passed_on(install):
    assert install("broken").returncode == 100
