"""Find the solution beside a mesh, and the mesh beside a solution."""

from __future__ import annotations

import os
import re

from ..codec.names import FileName, split_name
from ..errors import GmfError

_STEP_NUMBER = re.compile(r"(.*?[^\d._-].*?)[._-]?\d+")


def partner(name: FileName, stem: str, binary: bool) -> str:
    """The name of the other kind of file, in the same letter case and compression."""
    extension = (".mesh" if name.is_solution else ".sol") + "b" * binary
    return stem + (extension.upper() if name.extension.isupper() else extension) + name.compression


def _candidates(name: FileName, stem: str) -> list[str]:
    paths = []
    for binary in (name.binary, not name.binary):
        for extension in (name.extension, name.extension.lower(), name.extension.upper()):
            for compression in (name.compression, "", ".gz"):
                paths.append(partner(FileName(stem, extension, compression), stem, binary))
    return list(dict.fromkeys(paths))


def solutions_beside(mesh_path: str) -> list[str]:
    """The files that could be a mesh's companion, its own encoding first."""
    name = split_name(mesh_path)
    if not name.extension or name.is_solution:
        return []
    return [path for path in _candidates(name, name.stem) if os.path.isfile(path)]


def mesh_beside(solution_path: str) -> str:
    """The mesh with the same stem, or else with the stem less its step number."""
    name = split_name(solution_path)
    folder, base = os.path.split(name.stem)
    stems = [base]
    numbered = _STEP_NUMBER.fullmatch(base)
    if numbered:
        stems.append(numbered[1])
    name = name if name.is_solution else FileName(name.stem, ".sol", "")
    tried = [path for stem in stems for path in _candidates(name, os.path.join(folder, stem))]
    for path in tried:
        if os.path.isfile(path):
            return path
    shown = [path for path in tried if path.endswith((".mesh", ".meshb"))]
    raise GmfError(
        f"{solution_path}: this file has no vertices, and no mesh was found for it "
        f"(tried {', '.join(shown)}). Read the mesh and name this file as its solution"
    )
