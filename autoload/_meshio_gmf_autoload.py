"""Import meshio_gmf right after meshio is imported, so that ``meshio.read`` knows the format.

A .pth file runs this at every interpreter start, so it imports nothing that is not loaded already.
Set MESHIO_GMF_AUTOLOAD=0 to turn it off.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _activate() -> None:
    try:
        import meshio_gmf  # noqa: F401
    except Exception as error:
        # meshio must still import; but say why it falls back on its own Medit reader.
        print(f"meshio-gmf could not be loaded: {error!r}", file=sys.stderr)


class _Finder:
    """Finds nothing itself: it adds a step to the loader that the other finders give meshio."""

    def find_spec(self, name: str, path: "Any" = None, target: "Any" = None) -> "Any":
        if name != "meshio":
            return None
        for finder in sys.meta_path:
            if not isinstance(finder, _Finder) and hasattr(finder, "find_spec"):
                spec = finder.find_spec(name, path, target)
                if spec is not None:
                    self._follow(spec.loader)
                    return spec
        return None

    @staticmethod
    def _follow(loader: "Any") -> None:
        execute = getattr(loader, "exec_module", None)
        if execute is None or isinstance(loader, type):
            return

        def exec_module(module: "Any") -> None:
            execute(module)
            if module.__name__ == "meshio":
                _activate()

        if hasattr(loader, "__dict__"):
            loader.exec_module = exec_module


if os.environ.get("MESHIO_GMF_AUTOLOAD", "").strip().lower() not in ("0", "false", "no", "off"):
    sys.meta_path.insert(0, _Finder())
