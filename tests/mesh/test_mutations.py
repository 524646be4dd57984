"""Seeded damage to valid files: each reader gives a valid mesh or a clean refusal."""

import random
import re

import pytest
from mesh.mesh_samples import FILES, assert_valid, read

from parhdg.errors import InputError

WORDS = [b"", b"0", b"1", b"2", b"5", b"-1", b"0.5", b"1e308", b"nan", b"9" * 9, b"9" * 30, b"x"]


def mutate(data, rng):
    lines = data.split(b"\n")
    at, line = rng.randrange(len(data)), rng.randrange(len(lines))
    kind = rng.randrange(7)
    if kind == 0:
        return data[:at] + bytes([rng.randrange(256)]) + data[at + 1 :]
    if kind == 1:
        return data[:at] + data[at + rng.randrange(1, 9) :]
    if kind == 2:
        return b"\n".join(lines[:line] + lines[line + 1 :])
    if kind == 3:
        return b"\n".join([*lines[:line], rng.choice(lines), *lines[line:]])
    number = rng.choice(list(re.finditer(rb"[\d.]+", data)))
    return data[: number.start()] + rng.choice(WORDS) + data[number.end() :]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_mesh_or_a_refusal(tmp_path, capfd, name):
    rng, refused = random.Random(name), 0
    for _ in range(150):
        data = FILES[name]
        for _ in range(rng.choice([1, 1, 2])):
            data = mutate(data, rng)
        try:
            mesh = read(tmp_path, name, data, merge=rng.random() < 0.8)
        except InputError as error:
            assert name in str(error) and "\n" not in str(error)
            refused += 1
        else:
            assert_valid(mesh)
    assert 0 < refused < 150
    assert capfd.readouterr() == ("", "")
