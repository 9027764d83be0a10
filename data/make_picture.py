"""Render the samples for the README: make samples"""

import sys
from pathlib import Path

from paraview import simple

FOLDER = Path(__file__).parent
view = simple.GetActiveViewOrCreate("RenderView")
view.OrientationAxesVisibility = view.UseColorPaletteForBackground = 0
view.Background = [1, 1, 1]
for name, field, x, scale in (
    ("sphere.solb", ("POINTS", "height"), -2.4, 1),
    ("jumps.solb", ("POINTS", "wave"), 0, 1),
    ("honeycomb.sol", ("CELLS", "load"), 2.4, 0.42),
):
    display = simple.Show(simple.OpenDataFile(str(FOLDER / name)))
    display.Representation = "Surface With Edges"
    display.NonlinearSubdivisionLevel = 4
    display.Position, display.Scale, display.Orientation = [x, 0, 0], [scale] * 3, [-55, 0, 20]
    simple.ColorBy(display, field)
    display.RescaleTransferFunctionToDataRange()
simple.Render()
view.CameraParallelProjection, view.CameraParallelScale = 1, 1.2
view.CameraPosition, view.CameraFocalPoint = [0, 0, 10], [0, 0, 0]
simple.SaveScreenshot(sys.argv[1], view, ImageResolution=[1200, 400])
