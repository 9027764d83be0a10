"""A long deck is read from its file in pieces. Here the pieces are made small instead."""

import io

import numpy as np
import pytest
from hypothesis import given, seed, settings, strategies
from support import SEEDS

import meshio_gmf as gmf
from meshio_gmf.formats.solvers.nastran import bulk
from meshio_gmf.formats.text import lines
from meshio_gmf.formats.text import source as text
from meshio_gmf.runtime.source import Source

DECKS = [path for name in ("abaqus", "su2", "nastran") for path in sorted((SEEDS / name).iterdir())]


def in_small_pieces(patch, size):
    patch.setattr(text, "_LONGEST_IN_MEMORY", 0)
    for module, name in ((text, "_BLOCK_BYTES"), (lines, "_PIECE_BYTES"), (bulk, "_PIECE_BYTES")):
        patch.setattr(module, name, size)


def contents(mesh):
    return mesh.points, mesh.cells_dict, mesh.cell_data, mesh.cell_sets, mesh.point_sets


@pytest.mark.filterwarnings("ignore::meshio_gmf.GmfWarning")
@pytest.mark.parametrize("size", [7, 200])
@pytest.mark.parametrize("path", DECKS, ids=lambda path: path.name)
def test_the_pieces_give_what_the_whole_gives(monkeypatch, path, size):
    whole = gmf.read(path)
    in_small_pieces(monkeypatch, size)
    np.testing.assert_equal(contents(gmf.read(path)), contents(whole))


def test_nastran_solids_of_two_degrees_far_apart_and_a_card_after_the_end(tmp_path, monkeypatch):
    corners = np.eye(4, 3, -1)
    middles = (corners[[0, 1, 2, 0, 1, 2]] + corners[[1, 2, 0, 3, 3, 3]]) / 2
    points = np.vstack([corners, middles]).tolist()
    (tmp_path / "grids.bdf").write_text(
        "".join(f"GRID,{n},,{x},{y},{z}\n" for n, (x, y, z) in enumerate(points, 1))
    )
    (tmp_path / "a.bdf").write_text(
        "SOL 101\nCEND\nBEGIN BULK\nCTETRA,1,7,1,2,3,4\nINCLUDE 'grids.bdf'\n"
        "CTETRA,2,9,1,2,3,4,5,6\n,7,8,9,10\nENDDATA\nCTETRA,3,7,1,2,3,4\n"
    )
    in_small_pieces(monkeypatch, 8)
    with pytest.warns(gmf.GmfWarning, match="after the first ENDDATA"):
        mesh = gmf.read(tmp_path / "a.bdf")
    assert mesh.points.tolist() == points
    assert [block.data.tolist() for block in mesh.cells] == [[[0, 1, 2, 3]], [list(range(10))]]
    assert np.concatenate(mesh.cell_data["medit:ref"]).tolist() == [7, 9]


@seed(1)
@settings(max_examples=50, deadline=None, database=None)
@given(strategies.text("ab\n", max_size=30), strategies.integers(0, 31), strategies.integers(0, 31))
def test_a_text_in_its_file_is_searched_as_bytes_are(content, start, stop):
    data = content.encode()
    own = text.FileText(Source(io.BytesIO(data)))
    with pytest.MonkeyPatch.context() as patch:
        in_small_pieces(patch, 4)
        assert own.find(b"a", start) == data.find(b"a", start)
        assert own.rfind(b"a", start, stop) == data.rfind(b"a", start, stop)
        assert own[start:stop] == data[start:stop]
