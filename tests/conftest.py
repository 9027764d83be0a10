import json
import os
from pathlib import Path

import pytest
from support import unavailable


@pytest.fixture(scope="session")
def corpus():
    """A folder of other programs' files with an expected.json; see docs/development.md."""
    folder = Path(os.environ.get("GMF_CORPUS") or "/nonexistent")
    if not (folder / "expected.json").is_file():
        pytest.skip("set GMF_CORPUS to run this test")
    return folder.resolve()


def pytest_generate_tests(metafunc):
    for argument in {"corpus_entry", "corpus_mesh"}.intersection(metafunc.fixturenames):
        listing = Path(os.environ.get("GMF_CORPUS") or "/nonexistent") / "expected.json"
        entries = json.loads(listing.read_text()) if listing.is_file() else {}
        chosen = {n: e for n, e in entries.items() if e["points"] or argument == "corpus_entry"}
        metafunc.parametrize(argument, chosen.items(), ids=list(chosen))


@pytest.fixture
def gmsh():
    try:
        import gmsh
    except (ImportError, OSError):
        unavailable("gmsh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


@pytest.fixture
def pymeshb():
    try:
        import pymeshb
    except ImportError:
        unavailable("pymeshb")
    return pymeshb
