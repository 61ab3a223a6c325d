"""Where Cython cannot infer a C type it silently uses Python objects, which makes a loop several times slower."""

import re

import pytest

from tests.helpers import ROOT

GENERATED = ROOT / "build/c/csprun/engine"
HOT = ["propagators/*.c", "domains.c", "weights.c", "future.c", "queue.c", "trail.c", "consistency/relational.c"]
C_FUNCTION = re.compile(r"^static [\w *]+ (__pyx_f_6csprun\w+)\([^\n;]*\) \{\n(.*?)^\}", re.MULTILINE | re.DOTALL)


@pytest.mark.skipif(not GENERATED.exists(), reason="needs the C files of `make build`")
@pytest.mark.parametrize("pattern", HOT)
def test_hot_code_does_no_python_arithmetic(pattern):
    functions = [found for path in GENERATED.glob(pattern) for found in C_FUNCTION.findall(path.read_text())]
    boxing = re.compile(r"PyLong_From\w+\(|PyFloat_FromDouble\(|PyBool_FromLong\(|PyNumber_\w+\(")
    assert functions and [name for name, body in functions if boxing.search(body)] == []
