"""The package as users get it: built, installed elsewhere, and woken by ``import meshio``."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import oracles
import pytest
from support import DATA, ROOT, program


def python(script, **variables):
    run = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.strip(), run.stderr


FIRST_READER = "print(meshio.extension_to_filetypes['.meshb'][0])"


@pytest.mark.parametrize(
    "start",
    [
        "import meshio",
        "import meshio.vtu",
        "import importlib.util as u; u.find_spec('meshio'); import meshio",
        "import meshio_gmf, meshio",
    ],
)
def test_importing_meshio_is_enough(start):
    assert python(f"{start}; {FIRST_READER}") == ("gmf", "")


def test_the_hook_is_light_and_can_be_turned_off():
    assert (
        python("import sys; print(sorted({'numpy', 'meshio', 'meshio_gmf'} & set(sys.modules)))")[0]
        == "[]"
    )
    assert python(f"import meshio; {FIRST_READER}", MESHIO_GMF_AUTOLOAD="0")[0] == "medit"
    assert python(f"import meshio, meshio_gmf; {FIRST_READER}", MESHIO_GMF_AUTOLOAD="0")[0] == "gmf"


def test_a_broken_package_does_not_break_meshio():
    out, errors = python(
        f"import sys; sys.modules['meshio_gmf'] = None; import meshio; {FIRST_READER}"
    )
    assert out == "medit" and "could not be loaded" in errors


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    copy = tmp_path / "project"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", copy)
        (requirement,) = tmp_path.glob("dist/*.whl")
        assert (
            "meshio_gmf/_paraview_plugin/GammaMeshFormat.py"
            in zipfile.ZipFile(requirement).namelist()
        )
    else:
        git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for arguments in (["init"], ["add", "."], ["commit", "-m", "test"]):
            run(*git, *arguments, cwd=copy)
        requirement = f"git+{copy.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    own_python = tmp_path / "env" / "bin" / "python"
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    # Borrow this environment's libraries; its own .pth files do not run that way.
    (site / "libraries.pth").write_text(sysconfig.get_paths()["purelib"])
    run(
        own_python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--ignore-installed",
        requirement,
    )
    shutil.rmtree(copy)
    run(own_python, program("meshio"), "convert", DATA / "sphere.meshb", "x.vtu")
    assert oracles.read_vtk_file(tmp_path / "x.vtu").GetPointData().HasArray("swirl")
    run(tmp_path / "env" / "bin" / "meshio-gmf", "paraview", "--export", "plugin")
    assert (tmp_path / "plugin" / "GammaMeshFormat.py").is_file()
