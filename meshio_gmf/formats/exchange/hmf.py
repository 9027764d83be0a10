"""meshio's own HDF5 format (.hmf).

meshio cannot read back the cell data of several blocks from where it writes them. So there they
are attributes of each block, which it passes over.
"""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from typing import Any

import meshio
import numpy as np
from meshio.xdmf.common import meshio_to_xdmf_type, xdmf_to_meshio_type

from ...bridges.meshio.supervision import supervised
from ...errors import require, warn
from ...mesh.mesh import REF, Mesh, values_on
from ...mesh.names import Names
from ...runtime.destination import destinations
from ..capacity import AS_IS, LINEAR, PLANE_OR_SPACE, QUADRATIC, Capacity
from ..meshio_readers import taken_in
from ..record import Format, Input, Output
from ..reduction import reduced

_TYPE = "TopologyType"
_CAPACITY = Capacity(
    f"vertex {LINEAR} {QUADRATIC}",
    spaces=PLANE_OR_SPACE,
    point_fields=AS_IS,
    cell_fields=AS_IS,
    point_tag=REF,
    cell_tag=REF,
    names=Names(rf"[\x00-\x1f\x7f/]|^\.$|^{_TYPE}$"),
)


def _write(output: Output, mesh: Mesh) -> None:
    require("h5py")
    import h5py

    packing = {"compression": "gzip", "compression_opts": 4, **output.options}
    if packing.pop("binary", True) is False:
        warn(f"{output.label}: the file is binary, as hmf has no text form")
    mesh = reduced(mesh, _CAPACITY, "hmf", output.label)
    image = io.BytesIO()
    with supervised(f"{output.label}: h5py cannot write this"), h5py.File(image, "w") as file:
        file.attrs.update(type="hmf", version="0.1-alpha")
        grid = file.create_group("domain/grid")
        points = grid.create_dataset("Geometry", data=mesh.points, **packing)
        points.attrs["GeometryType"] = "XYZ"[: mesh.dimension]
        on_points, on_cells = map(grid.create_group, ("NodeAttributes", "CellAttributes"))
        for name, field in mesh.data.items():
            on_points.create_dataset(name, data=field.values, **packing)
        for index, cells in enumerate(mesh.cells):
            # Only an ordered list of attributes can hold large ones.
            block = grid.create_dataset(
                f"Topology{index}", data=cells.nodes, track_order=True, **packing
            )
            block.attrs[_TYPE] = meshio_to_xdmf_type[cells.kind.name][0]
            for name, example in mesh.cell_fields().items():
                if len(mesh.cells) == 1:
                    on_cells.create_dataset(name, data=example.values, **packing)
                else:
                    block.attrs[name] = values_on(cells, name, example)
    with destinations([output.path]) as (destination,):
        destination.write(image.getbuffer())


def _parsed(path: Any) -> meshio.Mesh:
    import h5py

    with h5py.File(path, "r") as file:
        grid = file["domain/grid"]
        blocks = [grid[f"Topology{k}"] for k in range(sum(n.startswith("Topology") for n in grid))]
        ends = np.cumsum([len(block) for block in blocks])[:-1]
        found = meshio.Mesh(
            grid["Geometry"][()],
            [(xdmf_to_meshio_type[block.attrs[_TYPE]], block[()]) for block in blocks],
            {name: values[()] for name, values in grid.get("NodeAttributes", {}).items()},
            {name: np.split(v[()], ends) for name, v in grid.get("CellAttributes", {}).items()},
        )
        for name in (name for block in blocks[:1] for name in block.attrs if name != _TYPE):
            found.cell_data[name] = [block.attrs[name] for block in blocks]
    return found


def _read(source: Input) -> Sequence[Mesh]:
    os.stat(source.path)
    with supervised(f"{source.path}: this cannot be read as hmf"):
        found = _parsed(source.path)
    return [taken_in(found, source.path)]


FORMATS = [Format("hmf", _read, _write, meshio_reader=_parsed)]
