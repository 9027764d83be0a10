"""A box of known measures, meshed by Gmsh, for the tests that hand files to other programs."""

import random
import re
import subprocess
from collections import Counter

import numpy as np
import oracles
from support import ROOT, library, program

import meshio_gmf as gmf

# By dimension and reference. The box is 3 x 1 x 1, or 3 x 1, and is parted at x = 1 by face 5.
# Face 7 shares its number with a material, and the other four sides are not listed.
MEASURES = {(0, 7): 1, (0, 9): 2, (1, 7): 1, (1, 22): 1, (1, 5): 1}
NAMES = {(0, 7): "steel", (1, 7): "inlet"}
MIXED_MEASURES = {(0, 7): 0.5, (0, 9): 1.5, (1, 11): 1, (1, 12): 1}
MIXED_MEASURES.update({(1, side): 2 for side in (13, 14, 15, 16)})


def box_file(folder, shape="tetra", degree=1):
    """A GMF file with the references of MEASURES and the groups of NAMES."""
    gmsh = library("gmsh")
    top = 2 if shape in ("triangle", "quad") else 3
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        geo = gmsh.model.geo

        def extruded(entities, *way, whole):
            layers = [] if shape in ("tetra", "triangle") else [2]
            return geo.extrude(entities, *way, layers, recombine=whole)

        side = extruded([(0, geo.addPoint(0, 0, 0, 0.6))], 0, 1, 0, whole=False)[1]
        if top == 3:
            side = extruded([side], 0, 0, 1, whole=shape == "hexahedron")[1]
        middle, left, *_ = extruded([side], 1, 0, 0, whole=True)
        end, right, *_ = extruded([middle], 2, 0, 0, whole=True)
        geo.synchronize()
        for key, (dimension, tag) in zip(MEASURES, (left, right, side, end, middle)):
            gmsh.model.addPhysicalGroup(dimension, [tag], key[1], NAMES.get(key, ""))
            if dimension == top == 2:
                gmsh.model.mesh.setReverse(2, tag)
        gmsh.model.mesh.generate(top)
        gmsh.model.mesh.setOrder(degree)
        gmsh.write(str(folder / "gmsh.msh"))
    finally:
        gmsh.finalize()
    gmf.convert(folder / "gmsh.msh", folder / "box.meshb", dimension=top)
    return folder / "box.meshb"


def measures_of(grid):
    """Of each cell of a VTK grid, by VTK."""
    return sum(oracles.sizes(grid, measure) for measure in ("Length", "Area", "Volume"))


def by_reference(path):
    """The measures of any file's cells, as MEASURES has them."""
    own = path.with_name("measured.meshb")
    gmf.convert(path, own, step=0)
    assert not gmf.check(own)["errors"]
    grid = gmf.read_vtk(own)
    dimensions = [grid.GetCell(i).GetCellDimension() for i in range(grid.GetNumberOfCells())]
    references, found = oracles.array(grid.GetCellData(), "medit:ref"), Counter()
    for dimension, reference, size in zip(dimensions, references.tolist(), measures_of(grid)):
        found[max(dimensions) - dimension, reference] += size
    return dict(found)


def named(mesh):
    """The sets of cells, each of one reference, as NAMES has them."""
    top = max(block.dim for block in mesh.cells)
    return {
        (top - block.dim, reference): name
        for name, members in mesh.cell_sets.items()
        for block, rows, references in zip(mesh.cells, members, mesh.cell_data["medit:ref"])
        for reference in np.unique(references[rows]).tolist()
    }


def output_of(folder, name, *arguments, **options):
    command = [program(name), *map(str, arguments)]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def mixed_file():
    """A box of all four shapes: see MIXED_MEASURES. sol1 is x + 2y + 3z."""
    return ROOT / "tests" / "cases" / "mixed.mesh"


def read_in_vtk(reader, path):
    """The grids that have cells, by name."""
    reader.SetFileName(str(path))
    reader.Update()
    blocks, grids = reader.GetOutputDataObject(0), {}
    for index in range(blocks.GetNumberOfBlocks()):
        name = blocks.GetMetaData(index).Get(blocks.NAME())
        grids[name] = blocks.GetBlock(index)
    return grids


def mutations(data, count=60):
    """Damaged copies of a file's bytes, the same in each run."""
    chance = random.Random(len(data))
    tokens = list(re.finditer(rb"[\w.+-]+|\S", data))
    for _ in range(count):
        start, stop = chance.choice(tokens).span()
        other = chance.choice([b"", b"0", b"-1", b"7", b"99999999999", b"nan", b"1.5", b"x", None])
        yield data[:start] if other is None else data[:start] + other + data[stop:]
