"""`format_rows` against `repr` and `format`, on the plain and the vectorized road."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from meshio_gmf.numbers import format_rows, formatting, powers, shortest


@pytest.fixture(params=["plain", "vectorized"])
def road(request, monkeypatch):
    fewest = math.inf if request.param == "plain" else 0
    monkeypatch.setattr(formatting, "_FEWEST_VALUES_TO_VECTORIZE", fewest)


def assert_written_like_repr(*tables):
    rows = zip(*(table.tolist() for table in tables))
    expected = [" ".join(repr(value) for part in row for value in part) for row in rows]
    *lines, last = bytes(format_rows(tables)).decode().split("\n")
    assert (len(lines), last) == (len(expected), "")
    assert [pair for pair in zip(lines, expected) if pair[0] != pair[1]][:5] == []


def column(values):
    return np.array(values).reshape(-1, 1)


def random_bits(dtype, count, seed=0):
    return np.frombuffer(np.random.default_rng(seed).bytes(count * np.dtype(dtype).itemsize), dtype)


@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8"])
def test_random_bit_patterns(road, dtype):
    assert_written_like_repr(random_bits(dtype, 45_000).reshape(-1, 3))


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_reals_around_fixed_notation(road, dtype):
    rng = np.random.default_rng(1)
    values = rng.normal(size=50_000) * 10.0 ** rng.integers(-7, 20, 50_000)
    assert_written_like_repr(column(values.astype(dtype)))


def test_short_decimals_stay_short(road):
    rng = np.random.default_rng(2)
    mantissas = rng.integers(1, 10 ** rng.integers(1, 17, 30_000))
    exponents = rng.integers(-25, 25, 30_000)
    assert_written_like_repr(column([float(f"{m}e{e}") for m, e in zip(mantissas, exponents)]))


def test_powers_and_their_neighbours(road):
    exact = [2.0**n for n in range(-1074, 1024)] + [float(f"1e{n}") for n in range(-323, 309)]
    assert_written_like_repr(
        column(exact), column(np.nextafter(exact, 0)), column(np.nextafter(exact, np.inf))
    )


def test_ties_in_the_last_digit(road):
    rng = np.random.default_rng(3)
    odd = rng.integers(0, 2 ** rng.integers(1, 53, 40_000)) | 1
    assert_written_like_repr(column(odd * 2.0 ** rng.integers(-30, 5, 40_000)))


def test_special_values(road):
    values = [0.0, -0.0, math.nan, -math.nan, math.inf, -math.inf, 5e-324, 1.7976931348623157e308]
    assert_written_like_repr(column(values))
    for value in values:
        assert_written_like_repr(column([value]))


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", ">i4"])
def test_integers_of_every_type(road, dtype):
    limits = np.iinfo(dtype)
    values = [s * 10**n + d for n in range(20) for s in (1, -1) for d in (-1, 0)]
    values = [value for value in values if limits.min <= value <= limits.max]
    assert_written_like_repr(column(np.array([*values, limits.min, limits.max], dtype)))
    assert_written_like_repr(random_bits(dtype, 5000).reshape(-1, 5))


@pytest.mark.parametrize("digits", range(1, 19))
def test_integers_of_every_length(road, digits):
    rng = np.random.default_rng(digits)
    assert_written_like_repr(rng.integers(0, 10 ** rng.integers(1, digits + 1, (200, 4))))


def test_mixed_and_strided_columns(road):
    rng = np.random.default_rng(4)
    assert_written_like_repr(
        rng.integers(-9, 9, (600, 2))[::2],
        rng.normal(size=(3, 300)).T,
        np.empty((300, 0)),
        random_bits("u8", 300).reshape(-1, 1),
        rng.normal(size=(300, 9)).astype("f4")[::-1],
        np.broadcast_to(np.int8(7), (300, 8)),
    )


def test_no_rows(road):
    assert bytes(format_rows([np.empty((0, 3)), np.empty((0, 1), int)])) == b""


@pytest.mark.parametrize("spec", [".16e", ".6g", "+.3f", "12.4E"])
def test_float_fmt(road, spec):
    reals = [0.1, -0.0, 1e-300, 123456.789, math.nan, -math.inf]
    text = format_rows([column(reals), column(range(6))], spec)
    assert bytes(text).decode() == "".join(f"{x:{spec}} {n}\n" for n, x in enumerate(reals))


def test_ordinary_reals_stay_vectorized(monkeypatch):
    slow = []
    monkeypatch.setattr(shortest, "_ask_repr", lambda value: slow.append(value) or (1, 1, 0))
    values = np.random.default_rng(5).normal(size=(10_000, 1)) * 300
    format_rows([values, values.astype("f4"), values.round(), values.round(3), values * 1e-20])
    assert len(slow) < 20


def test_products_are_within_their_error_bound():
    exponents = np.arange(powers.LOWEST_POWER, powers.HIGHEST_POWER + 1).repeat(4)
    values = 1 + np.random.default_rng(6).random(len(exponents))
    head = powers.head_of(values)
    factors = powers.powers_of_ten(exponents)
    terms = powers.multiply(head, values - head, factors)
    for value, exponent, scale, product, rest in zip(values, exponents, factors.scale, *terms):
        found = (Fraction(product) + Fraction(rest)) * Fraction(scale)
        exact = Fraction(value) * Fraction(10) ** int(exponent)
        assert abs(found / exact - 1) < powers.PRODUCT_ERROR / 8


def test_threads_and_strict_floating_point_settings():
    def write(seed):
        with np.errstate(all="raise"):
            return format_rows([column(random_bits("f8", 10_000, seed))])

    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(write, range(8)))
    assert [bytes(text) for text in texts] == [bytes(write(seed)) for seed in range(8)]


@pytest.mark.parametrize("line", ["v % % %\n", '<a i="%" x="%"\n  y="%" />', "%, %,%\n"])
def test_a_line_of_another_layout(road, line):
    reals = np.random.default_rng(0).normal(size=(300, 2)) * 10.0 ** np.arange(-150, 150)[:, None]
    integers = np.arange(-150, 150)[:, None] ** 5
    rows = zip(integers[:, 0].tolist(), *reals.T.tolist())
    expected = "".join(line.replace("%", "%r") % row for row in rows)
    assert bytes(format_rows([integers, reals], line=line.encode())).decode() == expected
