"""A scene in a window, or in a PNG file."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista
from matplotlib import colormaps, image
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ...errors import GmfError
from ...runtime.destination import destinations
from ..vtk.outward import grid_of
from .scene import COLOUR, Scene, outlines

# Beyond these numbers of faces, edges would blacken the picture and subdivision would slow it.
_MOST_WITH_EDGES = 100_000
_SUBDIVISIONS = {2_000: 4, 20_000: 3, 100_000: 2}
_LONGEST_LEGEND = 24


def draw(
    scene: Scene, title: str, screenshot: str | None, when_ready: Callable[[], object]
) -> None:
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if screenshot is None and not has_screen:
        raise GmfError("there is no screen for a window; save a picture with --screenshot")
    plotter = pyvista.Plotter(off_screen=screenshot is not None, title=title)
    grid = pyvista.wrap(grid_of(scene.mesh))
    _add_cells(plotter, grid, scene)
    if np.ptp(grid.points[:, 2]) == 0:
        plotter.view_xy()
    else:
        plotter.view_vector((1.4, -2, 1.3), viewup=(0, 0, 1))
    if screenshot is None:
        plotter.add_axes()
        when_ready()
        plotter.show()
        return
    picture = io.BytesIO()
    image.imsave(picture, plotter.screenshot(), format="png")
    plotter.close()
    with destinations([screenshot]) as (destination,):
        destination.write(picture.getvalue())


def _add_cells(plotter: Any, grid: Any, scene: Scene) -> None:
    level = 1
    if any(cells.kind.degree > 1 for cells in scene.mesh.cells):
        level = next((n for most, n in _SUBDIVISIONS.items() if grid.n_cells <= most), 1)
    dimension = max((cells.dimension for cells in scene.mesh.cells), default=0)
    if dimension:
        shown = _subdivided(grid, level)
    else:
        shown = pyvista.PolyData(grid.points)
        shown.point_data[COLOUR] = grid[COLOUR]
    # Light from many sides would shift the colours away from those of the legend.
    style = {"scalars": COLOUR, "ambient": 0.35, "diffuse": 0.65, "line_width": 3, "point_size": 8}
    if scene.legend:
        colours = _colours(len(scene.legend))
        shown.cell_data[COLOUR] = (colours[shown.cell_data[COLOUR]] * 255).astype(np.uint8)
        faces = plotter.add_mesh(shown, rgb=True, **style)
        _add_legend(plotter, scene.legend, colours)
    else:
        bar = {"title": "", "fmt": "%.3g", "vertical": True, "position_x": 0.015, "width": 0.05}
        bar.update(position_y=0.45, height=0.46)
        _add_text(plotter, scene.title, 0.015, 0.95)
        faces = plotter.add_mesh(shown, scalar_bar_args=bar, nan_color="lightgray", **style)
    if dimension == 2 and grid.n_cells <= _MOST_WITH_EDGES:
        edges = _subdivided(pyvista.wrap(grid_of(outlines(scene.mesh))), level)
        edges.clear_data()
        plotter.add_mesh(edges, color=(0.1, 0.1, 0.1), lighting=False, line_width=1.5)
        # The faces step back, or they would hide half of each line.
        faces.mapper.SetResolveCoincidentTopologyToPolygonOffset()
        faces.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(2, 2)


def _subdivided(grid: Any, level: int) -> Any:
    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(grid)
    surface.SetNonlinearSubdivisionLevel(level)
    surface.Update()
    return pyvista.wrap(surface.GetOutput())


def _colours(count: int) -> np.ndarray:
    """The ten strong colours first, then their pale fellows."""
    pairs, more = (colormaps[name](np.arange(20))[:, :3] for name in ("tab20", "tab20b"))
    table = np.vstack([pairs[::2], pairs[1::2], more])
    return table[np.arange(count) % len(table)]


def _add_legend(plotter: Any, legend: list[str], colours: np.ndarray) -> None:
    lines = list(zip(legend[:_LONGEST_LEGEND], colours.tolist()))
    if len(legend) > len(lines):
        lines.append((f"and {len(legend) - len(lines)} more", [1, 1, 1]))
    for row, (text, colour) in enumerate(lines):
        height = 0.95 - 0.036 * row
        patch = _add_text(plotter, "  ", 0.015, height)
        patch.prop.background_color, patch.prop.background_opacity = colour, 1
        _add_text(plotter, text, 0.035, height)


def _add_text(plotter: Any, text: str, x: float, y: float) -> Any:
    # Dollar signs would make it a formula, and bars a table.
    text = text.replace("$", " ").replace("|", "/")
    return plotter.add_text(text, position=(x, y), font_size=9, viewport=True)
