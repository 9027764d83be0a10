"""Properties of the readers of meshers' and solvers' text files, on their seeds."""

import shutil

import pytest
from boxes import mutations
from support import SEEDS, assert_same_mesh, collected

import meshio_gmf as gmf

FORMATS = ("ansys", "avsucd", "dolfin", "flac3d", "freefem", "mdpa", "netgen", "permas")
FORMATS += ("tecplot", "tetgen", "ugrid", "xdmf")


@pytest.fixture(
    params=[p for n in FORMATS for p in sorted((SEEDS / n).iterdir())], ids=lambda p: p.name
)
def path(request, tmp_path):
    return shutil.copytree(request.param.parent, tmp_path / "own") / request.param.name


def read(path):
    return gmf.read(path.with_suffix(".ele") if path.suffix == ".face" else path)


def test_damage_gives_a_mesh_with_cells_or_an_error_that_names_the_file(path):
    for data in mutations(path.read_bytes()):
        path.write_bytes(data)
        try:
            with collected():
                mesh = read(path)
        except gmf.GmfError as error:
            assert path.stem in str(error)
        else:
            assert mesh.cells and all(c.data.max() < len(mesh.points) for c in mesh.cells)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", " \r\n\r\n"), ("ascii", "\r")]
)
def test_text_as_editors_save_it(path, encoding, newline):
    with collected():
        mesh = read(path)
        path.write_bytes(path.read_text().replace("\n", newline).encode(encoding))
        assert_same_mesh(read(path), mesh)
