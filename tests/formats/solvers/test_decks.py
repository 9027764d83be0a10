"""The kernels that Abaqus, Nastran and SU2 share, and their readers on damaged files."""

import contextlib
import random
import re

import numpy as np
import pytest
from support import SEEDS, collected

import meshio_gmf as gmf
from meshio_gmf.formats.solvers.abaqus.columns import Spelling, lines_of
from meshio_gmf.formats.text.fields import real_fields
from meshio_gmf.formats.text.numbering import Numbering


@pytest.mark.parametrize(("width", "digits"), [(8, 1), (16, 9), (20, 13)])
def test_reals_fill_their_field_and_are_exact_where_they_fit(width, digits):
    generator = np.random.default_rng(width)
    decades = np.concatenate(
        [generator.integers(-307, 307, 2000), generator.integers(-8, 20, 6000)]
    )
    values = generator.uniform(-10, 10, len(decades)) * 10.0**decades
    tens = 10.0 ** np.arange(-101, 102)
    short = [float(f"{value:.2e}") for value in values]
    values = np.concatenate([values, short, tens, -tens, np.nextafter(tens, 0), [0, -0.0]])
    for value, field in zip(values.tolist(), real_fields(values, width)):
        text = field.tobytes().decode()
        assert re.fullmatch(r" *-?(\d+\.\d*|\.\d+)(E[-+]\d{1,3})?", text)
        if "." in repr(value) and len(repr(value)) <= width:
            assert float(text) == value
        assert abs(float(text) - value) <= 5.01 * 10.0**-digits * abs(value)


@pytest.mark.parametrize("spread", [1, 3, 10**9])
@pytest.mark.parametrize("shuffled", [False, True])
def test_numbers_are_found_however_they_are_spread(spread, shuffled):
    numbers = 5 + spread * (np.random.default_rng(0).permutation(50) if shuffled else np.arange(50))
    rows = {number: row for row, number in enumerate(numbers.tolist())}
    wanted = np.concatenate([numbers, numbers + 1, numbers - 1, [-(2**63), 2**63 - 1]])
    assert Numbering(numbers).rows(wanted).tolist() == [rows.get(n, -1) for n in wanted.tolist()]
    expected = {row for number, row in rows.items() if number >= 7 and number % 2}
    assert set(Numbering(numbers).between(7, 2**62, 2).tolist()) == expected


@pytest.mark.parametrize("count", [9, 1000, 54_321, 10_000_001])
@pytest.mark.parametrize("width", [1, 16, 21])
def test_columns_spell_every_number_and_break_after_sixteen(count, width):
    rows = np.random.default_rng(0).integers(count, size=(50, width))
    rows[:2] = [[0], [count - 1]]
    spelling = Spelling(count)
    text = lines_of([(spelling, column) for column in rows.T]).tobytes().decode()
    lines = [",".join(map(str, row)) + "\n" for row in rows + 1]
    assert text.replace(" ", "") == "".join(re.sub(r"^((\d+,){16})", "\\1\n", s) for s in lines)


JUNK = [
    b"",
    b"0",
    b"-1",
    b"2",
    b"1e999",
    b"nan",
    b"9" * 18,
    b"9" * 30,
    b",",
    b"\n",
    b"*",
    b"=",
    b"A.1",
]


def mutated(text, generator):
    parts = re.split(rb"([\s,=]+)" if generator.random() < 0.7 else rb"(\n)", text)
    for _ in range(generator.randint(1, 3)):
        parts[generator.randrange(len(parts))] = generator.choice(generator.choice([JUNK, parts]))
    return b"".join(parts)


@pytest.mark.parametrize("name", ["abaqus", "nastran", "su2"])
def test_a_damaged_deck_gives_a_sound_mesh_or_our_error(tmp_path, name):
    generator, meshes = random.Random(0), 0
    for seed in sorted((SEEDS / name).iterdir()) * 60:
        path = tmp_path / seed.name
        path.write_bytes(mutated(seed.read_bytes(), generator))
        with collected(), contextlib.suppress(gmf.GmfError):
            mesh = gmf.read(path)
            assert all(0 <= c.data.min() <= c.data.max() < len(mesh.points) for c in mesh.cells)
            meshes += 1
    assert meshes
