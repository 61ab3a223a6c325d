"""What import-linter cannot see: Cython's cimports, and the imports of the tests."""

import re
import tomllib

from tests.support.helpers import ROOT

ENGINE = ROOT / "csprun/engine"


def test_cimports_go_down_the_layers():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
    (layers,) = (each["layers"] for each in contracts if each.get("containers") == ["csprun.engine"])
    depth = {name: k for k, layer in enumerate(layers) for name in layer.split(" | ")}
    edges = {
        (path.relative_to(ENGINE).parts[0].removesuffix(".py"), target)
        for path in [*ENGINE.rglob("*.py"), *ENGINE.rglob("*.pxd")]
        for target in re.findall(r"from (?:cython\.cimports\.)?csprun\.engine\.(\w+)", path.read_text("utf-8"))
    }
    assert len(edges) > 30
    assert not [(source, target) for source, target in edges if source != target and depth[source] >= depth[target]]


def test_no_test_imports_another():
    paths = list((ROOT / "tests").rglob("*.py"))
    importing = [
        path for path in paths if re.search(r"(?m)^\s*(from|import) tests\S*[. ].*\btest_", path.read_text("utf-8"))
    ]
    assert paths and not importing
