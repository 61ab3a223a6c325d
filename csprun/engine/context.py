"""What the parts of a search are made from."""

from typing import NamedTuple

from csprun.config.settings import Options
from csprun.engine.kernel.state import Engine
from csprun.engine.lower.plan import Plan


class Context(NamedTuple):
    engine: Engine
    plan: Plan
    options: Options
