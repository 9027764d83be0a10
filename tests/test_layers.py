import ast
from importlib.util import resolve_name

import pytest
from support import ROOT

ABOVE = {
    "codec": set(),
    "elements": set(),
    "model": {"codec", "elements"},
    "bridges": {"codec", "elements", "model"},
}


@pytest.mark.parametrize("layer", ABOVE)
def test_a_layer_imports_only_from_those_above(layer):
    imported = set()
    for path in (ROOT / "meshio_gmf" / layer).rglob("*.py"):
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), package)
                imported |= {f"{module}.{alias.name}".split(".")[1] for alias in node.names}
    assert layer in imported and imported <= {layer, "errors", *ABOVE[layer]}
