"""The search engine: Python in Cython's pure-Python mode, compiled when csprun is installed."""

from importlib.machinery import ExtensionFileLoader
from importlib.util import find_spec

from csprun.errors import NotCompiled

if not isinstance(getattr(find_spec(f"{__name__}.search"), "loader", None), ExtensionFileLoader):
    raise NotCompiled("the engine is not compiled: run `make build`, or `pip install .`, in the checkout")
