import os

import pytest
from boxes import by_reference, output_of
from support import SEEDS

import meshio_gmf as gmf


def freefem(folder, script):
    (folder / "a.edp").write_text(script)
    environment = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ}
    return output_of(folder, "FreeFem++", "-nw", "-v", "0", "a.edp", env=environment)


def test_a_mesh_that_freefem_saved(tmp_path):
    freefem(tmp_path, 'savemesh(square(4, 3, [2*x, y], region=7), "a.msh");')
    expected = {(0, 7): 2, (1, 1): 2, (1, 2): 1, (1, 3): 2, (1, 4): 1}
    assert by_reference(tmp_path / "a.msh") == pytest.approx(expected)
    assert gmf.read(tmp_path / "a.msh").points.shape == (20, 2)


def test_a_mesh_in_space_is_what_freefem_reads(tmp_path):
    (tmp_path / "a.msh").write_text(
        "4 1 4\n0 0 0 1\n2 0 0 1\n0 3 0 1\n0 0 1 1\n1 2 3 4 7\n"
        "1 3 2 11\n1 2 4 12\n2 3 4 12\n1 4 3 12\n"
    )
    script = 'mesh3 T = readmesh3("a.msh"); cout << int3d(T, 7)(1.) << " " << int2d(T, 11)(1.);'
    volume, area = map(float, freefem(tmp_path, script).split()[-2:])
    found = by_reference(tmp_path / "a.msh")
    assert (found[0, 7], found[1, 11]) == pytest.approx((volume, area)) == (1, 3)


def test_a_file_that_is_cut_short_says_so(tmp_path):
    (tmp_path / "a.msh").write_text((SEEDS / "freefem" / "freefem.msh").read_text()[:-6])
    with pytest.raises(gmf.GmfError, match="numbers are not 4 vertices, 2 triangles"):
        gmf.read(tmp_path / "a.msh")
