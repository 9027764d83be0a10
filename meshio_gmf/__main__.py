"""``python -m meshio_gmf``."""

from .cli import main

raise SystemExit(main())
