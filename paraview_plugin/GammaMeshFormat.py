"""ParaView's reader and writer for .mesh, .meshb, .sol and .solb files."""

import importlib.util
import os
import sys

from paraview.util.vtkAlgorithm import smdomain, smproperty, smproxy


def _load_package() -> None:
    """Load meshio_gmf from beside this file without touching sys.path.

    The folder above may be another Python's site-packages, whose numpy or VTK would break ParaView.
    """
    here = os.path.dirname(os.path.realpath(__file__))
    above = os.path.dirname(here)
    # An exported folder, a checkout, an installed package.
    for folder in (os.path.join(here, "meshio_gmf"), os.path.join(above, "meshio_gmf"), above):
        if "meshio_gmf" not in sys.modules and os.path.isdir(os.path.join(folder, "codec")):
            spec = importlib.util.spec_from_file_location(
                "meshio_gmf", os.path.join(folder, "__init__.py")
            )
            assert spec is not None and spec.loader is not None
            sys.modules["meshio_gmf"] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules["meshio_gmf"])


_load_package()

import meshio_gmf  # noqa: E402
from meshio_gmf.bridges.vtk import algorithms  # noqa: E402

paraview_plugin_version = meshio_gmf.__version__


def _switch(name: str, default: int, text: str) -> str:
    return f"""
    <IntVectorProperty name="{name}" command="Set{name}" number_of_elements="1"
                       default_values="{default}">
      <BooleanDomain name="bool"/><Documentation>{text}</Documentation>
    </IntVectorProperty>"""


def _file(name: str, extensions: str, text: str) -> str:
    return f"""
    <StringVectorProperty name="{name}" command="Set{name}" number_of_elements="1"
                          default_values="">
      <FileListDomain name="files"/><Documentation>{text}</Documentation>
      <Hints><FileChooser extensions="{extensions}" file_description="{name}"/></Hints>
    </StringVectorProperty>"""


def _choice(name: str, entries: "dict[int, str]", text: str) -> str:
    rows = "".join(f'<Entry value="{value}" text="{label}"/>' for value, label in entries.items())
    return f"""
    <IntVectorProperty name="{name}" command="Set{name}" number_of_elements="1" default_values="0">
      <EnumerationDomain name="choices">{rows}</EnumerationDomain>
      <Documentation>{text}</Documentation>
    </IntVectorProperty>"""


_READER_PROPERTIES = f"""
    <StringVectorProperty name="FileName" command="AddFileName" clean_command="RemoveAllFileNames"
                          repeat_command="1" number_of_elements="0" panel_visibility="never">
      <FileListDomain name="files"/>
    </StringVectorProperty>
    <DoubleVectorProperty name="TimestepValues" command="GetTimestepValues" information_only="1"
                          repeatable="1" si_class="vtkSITimeStepsProperty"/>
    {_switch("LoadVolumes", 1, "Read the volume cells.")}
    {_switch("LoadSurfaces", 1, "Read triangles, quadrilaterals and polygons.")}
    {_switch("LoadEdges", 1, "Read the edges.")}
    {_switch("SplitByReference", 0, "Make one block for each dimension and reference.")}
    {
    _switch(
        "Discontinuous",
        1,
        "Show high-order solutions exactly, on cells that share no "
        "points. When off, points stay shared and each cell shows its mean.",
    )
}
    {_file("MeshFile", "mesh meshb", "The mesh of this solution, if its name is another.")}
    {_file("SolutionFile", "sol solb sols", "The solution of this mesh, if its name is another.")}
    <StringVectorProperty name="NodeOrder" command="SetNodeOrder" number_of_elements="1"
                          default_values="auto" panel_visibility="advanced">
      <StringListDomain name="names">
        {"".join(f'<String value="{name}"/>' for name in algorithms.NODE_ORDERS)}
      </StringListDomain>
      <Documentation>The order of high-order cells that have no Ordering keyword.</Documentation>
    </StringVectorProperty>"""

_VERSIONS = {
    0: "Automatic",
    1: "1 (32-bit reals)",
    2: "2",
    3: "3 (large files)",
    4: "4 (64-bit integers)",
}
_WRITER_PROPERTIES = f"""
    <StringVectorProperty name="FileName" command="SetFileName" number_of_elements="1"
                          panel_visibility="never"/>
    <StringVectorProperty name="ReferenceArray" command="SetReferenceArray" number_of_elements="1"
                          default_values="">
      <Documentation>The point or cell array that holds the references. When empty: medit:ref,
      or else the first integer array.</Documentation>
    </StringVectorProperty>
    {_choice("Version", _VERSIONS, "Mmg reads binary files only up to version 2.")}
    {
    _choice(
        "Dimension",
        {0: "Automatic", 2: "2", 3: "3"},
        "Automatic: that of the GMF file that was read, or else 3.",
    )
}"""


@smproxy.reader(
    name="GammaMeshFormatReader",
    label="Gamma Mesh Format Reader",
    extensions="mesh meshb sol solb sols movie mesh.gz meshb.gz sol.gz solb.gz",
    file_description="Gamma Mesh Format (Medit, Mmg)",
    support_reload=False,
)
@smproperty.xml(_READER_PROPERTIES)
class GammaMeshFormatReader(algorithms.GmfReader):
    @smproperty.dataarrayselection(name="Fields")
    def GetFieldSelection(self) -> object:
        return super().GetFieldSelection()


@smproxy.writer(
    name="GammaMeshFormatWriter",
    extensions="meshb mesh",
    file_description="Gamma Mesh Format (Medit, Mmg)",
    support_reload=False,
)
@smproperty.xml(_WRITER_PROPERTIES)
@smproperty.input(name="Input", port_index=0)
@smdomain.datatype(dataTypes=["vtkDataSet", "vtkCompositeDataSet"], composite_data_supported=True)
class GammaMeshFormatWriter(algorithms.GmfWriter):
    pass
