"""Compiles the engine: every module of csprun that imports from Cython.

Set CSPRUN_SANITIZE=1 for a build with bounds checks and AddressSanitizer, and CSPRUN_SKIP_BUILD=1
for an editable install whose engine is built separately.
"""

import gc
import os
import platform
import re
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = os.environ.get("CSPRUN_SANITIZE") == "1"
RUNTIME = "csprun/plugins/compiler/runtime"  # of compiled plugins
# The modules that are compiled twice.
KERNELS = tuple(re.findall(r'"(\.\w+)"', Path("csprun/engine/kernel/processor.py").read_text("utf-8")))
JOBS = min(os.cpu_count() or 1, 8)
# On macOS one build may be for another processor, or for two at once.
TARGETS = set(
    re.findall(r"-arch\s+(\w+)", os.environ.get("ARCHFLAGS", sysconfig.get_config_var("CFLAGS") or ""))
    or [platform.machine().lower()]
)
X86 = not TARGETS.isdisjoint({"x86_64", "amd64"})


def on_x86(*flags: str) -> list[str]:
    """Flags that the compiler refuses for any other processor."""
    return [word for flag in flags if X86 for word in (["-Xarch_x86_64", flag] if len(TARGETS) > 1 else [flag])]


# No -march=native: one build serves all of a cluster's nodes. No fused multiply-add either, so
# that scores, and with them trees, are the same on every processor.
FLAGS = ["-O2", "-g0", "-ffp-contract=off", "-fwrapv", "-fno-plt", "-w", *on_x86("-mpopcnt")]
# The accessors in the .pxd files are larger than GCC would inline by itself.
FLAGS += ["--param=max-inline-insns-single=1000", "--param=inline-unit-growth=80", "--param=max-inline-insns-auto=120"]
SANITIZER = ["-fsanitize=address"] if SANITIZE else []
if SANITIZE:
    FLAGS += ["-O1", "-g1", "-DCSPRUN_SANITIZE", *SANITIZER]

DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "boundscheck": SANITIZE,
    "nonecheck": SANITIZE,
    "wraparound": False,
    # These three only shrink the generated C, which is most of the build time.
    "auto_pickle": False,
    "binding": False,
    "emit_code_comments": False,
}


def extension(name: str, source: str, *flags: str) -> Extension:
    shared = {"include_dirs": [RUNTIME], "depends": [f"{RUNTIME}/bridge.h"]} if ".plugins." in name else {}
    return Extension(name, [source], extra_compile_args=[*FLAGS, *flags], extra_link_args=SANITIZER, **shared)


def with_avx2(portable: Extension) -> Extension:
    """The same kernel once more, for the engine to pick at run time where the processor has AVX2."""
    generated = Path(portable.sources[0])
    twin = generated.with_stem(f"{generated.stem}_avx2")
    text = generated.read_text().replace(f"PyInit_{generated.stem}", f"PyInit_{twin.stem}")
    if not twin.exists() or twin.read_text() != text:
        twin.write_text(text)
    return extension(f"{portable.name}_avx2", str(twin), *on_x86("-mavx2", "-mbmi", "-mbmi2", "-mlzcnt"))


def engine() -> list[Extension]:
    gc.set_threshold(500_000)  # or Cython spends a third of its time in the collector
    sources = [path for path in sorted(Path("csprun").rglob("*.py")) if "\nfrom cython" in path.read_text("utf-8")]
    modules = [extension(".".join(path.with_suffix("").parts), str(path)) for path in sources]
    compiled: list[Extension] = cythonize(
        modules, build_dir="build/c", nthreads=JOBS, compiler_directives=DIRECTIVES, quiet=True
    )
    return compiled + [with_avx2(module) for module in compiled if X86 and module.name.endswith(KERNELS)]


if __name__ == "__main__":
    setup(
        ext_modules=[] if os.environ.get("CSPRUN_SKIP_BUILD") else engine(), options={"build_ext": {"parallel": JOBS}}
    )
