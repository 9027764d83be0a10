"""`parse_rows` against Python's own conversions, on the plain and the vectorized road."""

import math
import pickle
import random
import struct
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

from meshio_gmf.numbers import PADDING, BadNumber, parse_rows, parsing, tokens
from meshio_gmf.numbers.read_indices import read_indices
from meshio_gmf.numbers.read_integers import read_integers
from meshio_gmf.numbers.read_reals import read_reals

COMMON_FORMATS = ["%.17g", "%r", "%.15g", "%g", "%.16e", "%.18e", "%.14E", "%20.14g", "%+.20e"]
SHORT_JUNK = """
    1_000 1.2.3 1e 1e+ --1 +-1 1-2 1+ 0x10 1,5 . - + -. e5 .e5 1e5.0 1e1e1 1ee5 1e--5
    1-100 1.0-10 1.0-1000 1.0e5-100 1f 1.0q0 na nanx xnan in infinit --inf nan( 1/2 1:
"""
JUNK = [
    *SHORT_JUNK.split(),
    "\u0661\u0662",
    "\uff11",
    "1\xa02",
    "1\x7f",
    "x" + "1" * 40,
    "0." + "1" * 20 + "x",
    "0" * 1101,
]


@pytest.fixture(params=["plain", "vectorized"])
def road(request, monkeypatch):
    fewest = math.inf if request.param == "plain" else 0
    monkeypatch.setattr(parsing, "_FEWEST_TOKENS_TO_VECTORIZE", fewest)


def pad(text):
    return np.frombuffer(bytearray(b" " * PADDING + text.encode() + b" " * PADDING), np.uint8)


def parse_column(words, kind):
    return parse_rows(pad(" ".join(words)), 0, len(words), [(kind, 1)])[0].ravel()


def assert_reads_like_float(words, spelled=None):
    expected = np.array([float(word) for word in spelled or words])
    wrong = parse_column(words, "r").view(np.uint64) != expected.view(np.uint64)
    assert [words[index] for index in np.flatnonzero(wrong)] == []


def refusal(text, rows, runs, skip=0):
    with pytest.raises(BadNumber) as caught:
        parse_rows(pad(text), skip, rows, runs)
    return caught.value.offset, caught.value.token, caught.value.expected


def random_floats(count, seed):
    values = np.frombuffer(np.random.default_rng(seed).bytes(8 * count), np.float64)
    return values[np.isfinite(values)].tolist()


def mesh_like_floats(count):
    rng = np.random.default_rng(1)
    values = rng.normal(size=count) * 10.0 ** rng.integers(-7, 7, count)
    return [*values.tolist(), 0.0, -0.0, 1.0, 6.123233995736766e-17, 1e-300, 1e300]


def random_decimal(rng):
    def digits(most):
        return "".join(rng.choices(rng.choice(["0123456789", "0009", "0"]), k=rng.randint(0, most)))

    mantissa = digits(rng.choice([1, 4, 21])) + rng.choice([".", ".", ""]) + digits(22)
    exponent = rng.choice("eE") + rng.choice(["", "+", "-"]) + str(rng.randint(0, 7) ** 3)
    if not mantissa.strip("."):
        mantissa += "7"
    return rng.choice(["", "-", "+"]) + mantissa + rng.choice(["", exponent])


@pytest.mark.parametrize("spec", COMMON_FORMATS)
def test_reals_in_common_formats(road, spec):
    assert_reads_like_float([spec % x for x in random_floats(5000, 0) + mesh_like_floats(5000)])


def test_reals_of_any_shape(road):
    rng = random.Random(2)
    assert_reads_like_float([random_decimal(rng) for _ in range(30_000)])


@pytest.mark.parametrize("digits", [17, 19, 20, 22, 25, 800])
def test_reals_at_and_near_halfway(road, digits):
    values = random_floats(500, 3) + mesh_like_floats(500)
    values += [float(2**bits + 2 * step) for bits in range(50, 64) for step in range(20)]
    values += [math.nextafter(2.0**power, 0) for power in range(-1074, 1024, 7)]
    words = []
    with localcontext() as context:
        for value in values:
            context.prec = 1200
            halfway = (Decimal(value) + Decimal(math.nextafter(value, math.inf))) / 2
            context.prec = digits
            words += [f"{x:e}" for x in (+halfway, halfway.next_minus(), halfway.next_plus())]
    assert_reads_like_float(words)


def test_reals_at_the_ends_of_the_range(road):
    subnormals = [5e-324 * 3**power for power in range(36)]
    words = [spec % value for value in subnormals for spec in COMMON_FORMATS]
    words += [f"2.22507385850720{last:03}e-308" for last in range(200)]
    words += [f"1.79769313486231{last:03}e308" for last in range(500, 700)]
    words += [f"{m}e{e}" for m in (0, 1, "9" * 19) for e in range(-400, 400)]
    words += ["2.4703282292062327e-324", "2.4703282292062328e-324", "0e99999999", "1e99999999"]
    words += ["1e18446744073709551617", "1e-9223372036854775808", f"{Decimal.from_float(5e-324):f}"]
    assert_reads_like_float(words)


def test_real_spellings(road):
    words = "+1 .5 5. 1E5 -0 -.0e0 007 nan -nan +NaN inf -INF Infinity -iNfInItY"
    assert_reads_like_float([*words.split(), "0" * 1100])
    assert_reads_like_float(
        ["1.0D+00", "1d0", "-2.5d-3", "1.0-100", ".5+101", "5.-100", "nan(ind)", "-NAN(IND)"],
        ["1", "1", "-2.5e-3", "1e-100", ".5e101", "5e-100", "nan", "-nan"],
    )


@pytest.mark.parametrize("bits", [3, 26, 27, 53, 54, 63])
@pytest.mark.parametrize("spec", ["%d", "%+d", "%022d", "%d.", "%d.000", "%d0e-1"])
def test_integers(road, bits, spec):
    rng = random.Random(bits)
    values = [rng.getrandbits(rng.randint(1, bits)) for _ in range(1000)] + [2**bits - 1]
    for signed in (values, [-value for value in values] + [-(2**bits)]):
        assert parse_column([spec % value for value in signed], "i").tolist() == signed


@pytest.mark.parametrize(
    ("word", "expected"),
    [(word, "an integer") for word in ("5.5", "nan", "inf", "1e-1", "1e-30", "1." + "0" * 20 + "1")]
    + [
        (str(word), "an integer that fits 64 bits")
        for word in (2**63, -(2**63) - 1, 2**64 + 1, 10**30, "1e19", "2e19", "1e999999999")
    ],
)
def test_numbers_that_are_not_int64(road, word, expected):
    assert refusal(f"1 {word} 3", 3, [("i", 1)]) == (2, word.encode(), expected)


@pytest.mark.parametrize(("kind", "expected"), [("i", "an integer"), ("r", "a real number")])
def test_junk_is_refused(road, kind, expected):
    for word in JUNK:
        assert refusal(f"1 {word} 3", 3, [(kind, 1)]) == (2, word.encode()[:60], expected)


def mutated_words():
    rng = random.Random(4)
    for _ in range(20_000):
        word = bytearray(rng.choice([random_decimal(rng), "12", "-7.0e1", "nan", "-inf"]).encode())
        for _ in range(rng.randint(0, 2)):
            place = rng.randrange(len(word))
            byte = rng.choice([rng.randint(33, 255), *b"+-.eEdD0"])
            word[place : place + rng.randint(0, 1)] = [byte]
        yield bytes(word)


@pytest.mark.parametrize(
    ("read", "parse"), [(read_reals, tokens.parse_real), (read_integers, tokens.parse_integer)]
)
def test_kernels_are_never_certain_of_what_the_grammar_reads_otherwise(read, parse):
    words = list(mutated_words())
    padded = np.frombuffer(b" " * PADDING + b" ".join(words) + b" " * PADDING, np.uint8)
    with np.errstate(all="ignore"):
        values, certain = read(padded, *parsing._token_edges(padded).T)
    assert 1000 < certain.sum() < len(words) - 1000
    expected = [parse(words[index], 0) for index in np.flatnonzero(certain)]
    assert values[certain].tobytes() == np.array(expected, values.dtype).tobytes()


def test_the_grammar_is_pythons_but_for_fortran_and_underscores():
    compared = 0
    for word in mutated_words():
        try:
            ours = struct.pack("d", tokens.parse_real(word, 0))
        except BadNumber:
            ours = None
        try:
            pythons = struct.pack("d", float(word.lower().replace(b"d", b"e").replace(b"_", b"?")))
        except ValueError:
            pythons = None
        if pythons or not (b"." in word and word[-4:-3] in (b"+", b"-")):
            assert ours == pythons, word
            compared += 1
    assert compared > 19_000


def test_whole_reals_agree_with_exact_fractions(road):
    rng = random.Random(5)
    exact = {word: Fraction(word) for word in (random_decimal(rng) for _ in range(10_000))}
    whole = {w: int(x) for w, x in exact.items() if x.denominator == 1 and abs(x) < 2**63}
    assert parse_column(list(whole), "i").tolist() == list(whole.values())


def test_common_formats_stay_vectorized(monkeypatch):
    slow = []
    monkeypatch.setattr(parsing, "parse_real", lambda token, _: slow.append(token) or 0)
    monkeypatch.setattr(parsing, "parse_integer", lambda token, _: slow.append(token) or 0)
    for spec in COMMON_FORMATS:
        parse_column([spec % x for x in mesh_like_floats(2000) + [math.nan, -math.inf] * 50], "r")
    for spec in ("%d", "%e", "%.18e", "%d."):
        parse_column([spec % value for value in range(-1000, 1000)], "i")
    assert len(slow) < 5


def test_runs_skipping_and_separators(road):
    text = "Vertices\r\n2\r\n  0.5\t1 -3\x00 4\r\n\x1f1e2 2\n\n7 8e0 End 1_0"
    reals, nothing, integers, last = parse_rows(
        pad(text), 2, 2, [("r", 2), ("r", 0), ("i", 1), ("r", 1)]
    )
    assert (reals.dtype, integers.dtype, nothing.shape) == (np.float64, np.int64, (2, 0))
    assert reals.tolist() == [[0.5, 1], [100, 2]]
    assert (integers.tolist(), last.tolist()) == ([[-3], [7]], [[4], [8]])


def test_no_rows(road):
    assert [t.shape for t in parse_rows(pad(""), 0, 0, [("r", 3), ("i", 1)])] == [(0, 3), (0, 1)]


def test_the_first_bad_token_is_reported(road):
    runs = [("r", 1), ("i", 1)]
    assert refusal("1 2 3 x y 6", 3, runs) == (6, b"x", "an integer")
    assert refusal("1 x 3", 3, runs) == (2, b"x", "an integer")
    assert refusal("1 2 3 ", 2, runs) == (6, b"", "an integer")
    assert refusal("1 2", 10**15, runs, skip=5) == (3, b"", "a real number")


def test_bad_number_has_a_message_and_survives_pickling():
    error = pickle.loads(pickle.dumps(BadNumber(7, b"1,5", "a real number")))
    assert str(error) == "expected a real number at byte 7, found '1,5'"


@pytest.mark.parametrize("width", [1, 3, 210_000])
@pytest.mark.parametrize(("kind", "spec"), [("i", "%d"), ("i", "%d.0"), ("r", "%d")])
def test_more_tokens_than_one_batch(kind, spec, width):
    values = np.arange(210_000) % 997
    text = " ".join([spec] * len(values)) % tuple(values.tolist())
    (table,) = parse_rows(pad(text), 0, len(values) // width, [(kind, width)])
    assert np.array_equal(table, values.reshape(-1, width))


def test_threads_and_strict_floating_point_settings():
    def read_back(seed):
        values = random_floats(10_000, seed)
        with np.errstate(all="raise"):
            return parse_column([repr(value) for value in values], "r").tolist() == values

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(read_back, range(8)))


@pytest.mark.parametrize("longest", [1, 2, 7, 8, 9, 15, 16, 17, 18])
def test_tables_of_indices(longest):
    rng = random.Random(longest)
    words = ["".join(rng.choices("0123456789", k=rng.randint(1, longest))) for _ in range(70_007)]
    text = "".join(word + rng.choice([" ", " ", "\n", "\r\n", "\t", " " * 11]) for word in words)
    for skip in (0, 3):
        (table,) = parse_rows(pad(text), skip, 14_000, [("i", 5)])
        assert table.ravel().tolist() == list(map(int, words[skip : skip + 70_000]))
    assert (read_indices(pad(text)) is None) == (longest > 15)
    assert refusal(text, 70_008, [("i", 1)])[1] == b""


@pytest.mark.parametrize("widths", [[3], [0, 1, 5], [2, 4]])
def test_indices_are_counted_by_line(widths):
    rng = random.Random(0)
    counts = [widths[at % len(widths)] for at in range(600)]
    rows = [[str(rng.randrange(10 ** rng.randint(1, 7))) for _ in range(n)] for n in counts]
    padded = pad("".join(" ".join(row) + rng.choice(["\n", " \n", "\n "]) for row in rows))
    found = read_indices(padded).counts_before(np.flatnonzero(padded == 10))
    assert found.tolist() == np.cumsum(counts).tolist()
