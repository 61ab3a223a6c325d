"""Where Cython cannot infer a C type it silently uses Python objects, which makes a loop several times slower."""

import re
import runpy

import pytest

from tests.support.helpers import ROOT

GENERATED = ROOT / "build/c/csprun/engine"
HOT = ["propagators/**/*.c", "consistency/extension.c", "search/nogoods.c"]
HOT += [f"kernel/{name}.c" for name in "domains weights future queue trail binary matrix propagator".split()]
C_FUNCTION = re.compile(r"^static [\w *]+ (__pyx_f_6csprun\w+)\([^\n;]*\) \{\n(.*?)^\}", re.MULTILINE | re.DOTALL)


@pytest.mark.skipif(not GENERATED.exists(), reason="needs the C files of `make build`")
@pytest.mark.parametrize("pattern", HOT)
def test_hot_code_does_no_python_arithmetic(pattern):
    functions = [found for path in GENERATED.glob(pattern) for found in C_FUNCTION.findall(path.read_text())]
    boxing = re.compile(r"PyLong_From\w+\(|PyFloat_FromDouble\(|PyBool_FromLong\(|PyNumber_\w+\(")
    assert functions and [name for name, body in functions if boxing.search(body)] == []


@pytest.mark.parametrize(
    ("targets", "flags"),
    [("-arch arm64 -arch x86_64", ["-Xarch_x86_64", "-mpopcnt"]), ("-arch x86_64", ["-mpopcnt"]), ("-arch arm64", [])],
)
def test_flags_of_x86_reach_only_its_part_of_a_macos_build(targets, flags, monkeypatch):
    monkeypatch.setenv("ARCHFLAGS", targets)
    assert [flag for flag in runpy.run_path(ROOT / "setup.py")["FLAGS"] if "x86" in flag or flag[:2] == "-m"] == flags
