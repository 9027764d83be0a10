"""Mutate valid files under a memory cap: python tests/fuzz.py COUNT [SEED]"""

import io
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from support import DATA, SEEDS, TETRAHEDRON, block, elements, vertices

import meshio_gmf as gmf

EXTRAS = [
    "Corners 1 2\nRidges 1 1\nEdges 1 1 2 0\nNormals 1 0 0 1\nNormalAtVertices 1 1 1\n"
    "Tangents 1 1 0 0\n"
    "TangentAtVertices 1 2 1\nIRefGroups 1\nwall 1 6 1\nDRefGroups 1 6 5 1\nComments 1\nhello\n"
    "ByteFlow 1 3 65\n",
    "SolAtVertices 4 2 1 2 "
    + "1.5 " * 16
    + "\nReferenceStrings 1\n62 1 p\nTime 0.5\nIterations 3\n"
    "DSolAtVertices 1 1 1 2.5\nISolAtTriangles 2 1 1 1 1 1 1\n"
    "ExtraVerticesAtTriangles 1 1 3 1 2 3\n",
    "HOSolAtTetrahedraP1 1 1 1 1 4 1 2 3 4\n"
    + block("HOSolAtTetrahedraP1NodesPositions", np.eye(4))
    + block("TrianglesP1Ordering", np.eye(3, dtype=int))
    + "BezierBasis 1\nPeriodicVertices 1 1 2\n",
    'Geometry "a"\nhVertices 1 2 3 4\nSubDomainFromGeom 1 2 1 1 0\nPolygons 1 2 3 0 0 0 0 0 1\n'
    "Other 1 2\n",
]
NUMBERS = [0, 1, -1, 2, 3, 5, 54, 255, 2**15, 2**31 - 1, -(2**31), 2**31, 2**32 + 1, 2**62, 10**30]
JUNK = [
    b"nan",
    b"inf",
    b"1e999",
    b"0.5",
    b"#",
    b'"',
    b"End",
    b"Vertices",
    b"",
    b"\n",
    b"1e-320",
    b"-0",
]


def seeds(folder):
    texts = [TETRAHEDRON.replace("End", extra + "End") for extra in EXTRAS]
    lattice = np.indices((3, 3, 3)).reshape(3, -1).T
    texts.append(
        "MeshVersionFormatted 2\nDimension 3\n"
        + vertices(lattice)
        + elements("HexahedraQ2", [range(27)])
        + "BezierBasis 1\nEnd\n"
    )
    texts.append((DATA / "honeycomb.mesh").read_text())
    for text in texts:
        yield text.encode()
        (folder / "seed.mesh").write_text(text)
        for version in (1, 2, 4):
            gmf.convert(folder / "seed.mesh", folder / "seed.meshb", version=version)
            yield (folder / "seed.meshb").read_bytes()


def mutated(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        at, how = chance.randrange(len(data) or 1), chance.randrange(8)
        tokens = list(re.finditer(rb"\S+", data))
        if how == 0:
            data = data[:at]
        elif how in (1, 2):
            data = data[:at] + bytes([chance.randrange(256)]) + data[at + 1 :]
        elif how == 3:
            other = chance.randrange(len(data) or 1)
            data = data[:at] + data[other : other + chance.randrange(80)] + data[at:]
        elif data.startswith(b"\1\0\0\0"):
            number = chance.choice([*NUMBERS, chance.randrange(241)]) % 2**32
            data = data[: at & ~3] + number.to_bytes(4, "little") + data[(at & ~3) + 4 :]
        elif tokens:
            new = chance.choice(
                [b"%d" % chance.choice(NUMBERS), chance.choice(JUNK), chance.choice(tokens)[0]]
            )
            token = chance.choice(tokens)
            data = data[: token.start()] + new + data[token.end() :]
    return data


def outcome(data):
    try:
        mesh = gmf.read(io.BytesIO(data))
        for cells in mesh.cells:
            if isinstance(cells.data, np.ndarray):
                assert 0 <= cells.data.min() <= cells.data.max() < len(mesh.points)
        gmf.write(io.BytesIO(), mesh, binary=len(data) % 2 == 0)
        gmf.read_vtk(io.BytesIO(data))
    except gmf.GmfError:
        return "refused"
    return "read"


def other_outcome(seed, chance, folder):
    """A seed of another format is mutated in a copy of its folder, as it may name other files."""
    copy = shutil.copytree(seed.parent, folder / seed.parent.name, dirs_exist_ok=True) / seed.name
    copy.write_bytes(mutated(seed.read_bytes(), chance))
    try:
        gmf.write(io.BytesIO(), gmf.read(copy))
    except gmf.GmfError:
        return "refused"
    return "read"


def hang(*_):
    raise TimeoutError


def main(count, seed=0):
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", gmf.GmfWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    # numpy itself hides this, which netCDF4 gives on import beside an old numpy.
    warnings.filterwarnings("ignore", "numpy.ndarray size changed")
    scratch = tempfile.TemporaryDirectory()
    folder = Path(scratch.name)
    files = list(seeds(folder))
    others = sorted(SEEDS.glob("*/*"))
    others = [path for path in others if path.suffix != ".face"]
    # This also loads every library before the memory is capped.
    assert all(len(gmf.read(path).points) for path in others)
    assert {outcome(data) for data in files} == {"read"}
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + (256 << 20),) * 2)
    signal.signal(signal.SIGALRM, hang)
    tally = Counter()
    for case in range(count):
        chance = random.Random(f"{seed} {case}")
        signal.alarm(60)
        try:
            if case % 2:
                tally[other_outcome(chance.choice(others), chance, folder)] += 1
            else:
                tally[outcome(mutated(chance.choice(files), chance))] += 1
        except Exception:
            tally["failed"] += 1
            print(f"case {case} of seed {seed}:", traceback.format_exc(limit=-2))
    scratch.cleanup()
    print(dict(tally))
    return bool(tally["failed"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
