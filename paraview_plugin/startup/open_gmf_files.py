"""Run by ``meshio-gmf paraview``: shows each group of files listed in MESHIO_GMF_OPEN."""

import json
import os

from paraview import simple

for paths in json.loads(os.environ["MESHIO_GMF_OPEN"]):
    name = os.path.basename(paths[0]) + "*" * (len(paths) > 1)
    reader = simple.GammaMeshFormatReader(registrationName=name, FileName=paths)
    simple.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    simple.Show(reader)
    simple.ResetCamera()
    simple.Render()
