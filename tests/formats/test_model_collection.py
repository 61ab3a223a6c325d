"""Every model of xcsp3team/PyCSP3-models that ships its data. `make test-tools MODELS=DIR` runs this on a copy."""

import json
import os
import re
import subprocess
from itertools import product
from pathlib import Path

import pytest

from tests.support.helpers import CSPRUN, run
from tests.support.official import instantiation, needs_java, remarks, verdict

pytestmark = [pytest.mark.tools, needs_java, pytest.mark.timeout(0)]
FOLDER = Path(os.environ.get("CSPRUN_MODELS") or "no models")
MODELS = [path for path in sorted(FOLDER.glob("[a-z]*/*/*.py")) if "from pycsp3 import" in path.read_text("utf-8")]


def calls(model):
    """The ways to run it that its folder and its documentation suggest."""
    text = model.read_text("utf-8")
    example = re.findall(r"(?m)^## Data Example\s+(\S+\.json)", text)
    data = [[], *(["--data", name] for name in example if (model.parent / name).exists())]
    variants = [[], *(["--variant", name] for name in dict.fromkeys(re.findall(r"-variant=([\w-]+)", text)))]
    return [[*a, *b, *c] for c, b, a in product([[], ["--pycsp3=-force_element_index"]], variants[:2], data)]


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_it_loads_and_its_solution_passes_the_official_checker(model, tmp_path, record_property):
    instance = tmp_path / "instance.xml"
    for flags in calls(model):
        command = [*CSPRUN, "convert", model, *flags, "--out", instance]
        done = subprocess.run(command, cwd=model.parent, capture_output=True, text=True)
        if not done.returncode:
            break
    else:
        assert "PyCSP3 could not compile" in done.stderr, done.stderr
        record_property("models that PyCSP3 cannot compile from what they ship", 1)
        pytest.skip(done.stderr)
    row = json.loads(run("solve", instance, "--node-limit", 20_000, "--time-limit", 2, "--json").stdout)
    if row["nodes"] is None:  # stopped while loading
        row = json.loads(run("solve", instance, "--node-limit", 0, "--consistency", "bt", "--json").stdout)
    record_property("models that load", 1)
    if row["solution"]:
        (remark,) = remarks([(instance, instantiation(row["solution"], row["objective"]))])
        assert verdict(remark) is not False, remark
        judged = "pass the official checker" if verdict(remark) else "the official checker cannot judge"
        record_property(f"models' solutions that {judged}", 1)
        print(remark[-300:])
