import json
import os
from pathlib import Path

import pytest
from support import ROOT, library, unavailable


def corpus_listing():
    """Of a folder of other programs' files; see docs/development.md."""
    named = os.environ.get("GMF_CORPUS")
    found = (
        Path(named).glob("expected.json") if named else ROOT.parent.glob("*/corpus/expected.json")
    )
    return next(found, None)


@pytest.fixture(scope="session")
def corpus():
    return (corpus_listing() or unavailable("the corpus (GMF_CORPUS)")).parent.resolve()


def pytest_generate_tests(metafunc):
    for argument in {"corpus_entry", "corpus_mesh"}.intersection(metafunc.fixturenames):
        # With no corpus, one case stays to say so.
        listing = corpus_listing()
        entries = json.loads(listing.read_text()) if listing else {"none": {"points": 1}}
        chosen = {n: e for n, e in entries.items() if e["points"] or argument == "corpus_entry"}
        metafunc.parametrize(argument, chosen.items(), ids=list(chosen))


@pytest.fixture
def gmsh():
    gmsh = library("gmsh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


@pytest.fixture
def pymeshb():
    return library("pymeshb")
