"""The search engine: Python in Cython's pure-Python mode, compiled when csprun is installed."""

from csprun.base.compiled import require_compiled

require_compiled(f"{__name__}.kernel.state")
