"""Register with meshio where there is one: the package also runs inside ParaView, without it."""

from __future__ import annotations


def register_with_meshio() -> None:
    try:
        import meshio  # noqa: F401
    except ImportError:
        return
    from .formats.registration import register

    register()
