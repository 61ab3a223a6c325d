"""The constraints whose propagator's own file says how they are posted.

Such a module has a function `parts(constraint, variables)`, where `variables(terms)` gives a variable for each term.
It yields a class with its arguments for each propagator, and each becomes a constraint with a weight of its own.
"""

from importlib import import_module
from itertools import count

from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import variables
from csprun.model import constraints as kinds
from csprun.model.constraints import Constraint

REGISTERED: dict[type, str] = {kinds.Lex: "csprun.engine.propagators.lex"}


def post_registered(builder: Builder, constraint: Constraint) -> None:
    module = import_module(REGISTERED[type(constraint)])
    parts = module.parts(constraint, lambda terms: builder.indexes(variables(builder, terms)))
    for _ in builder.each_part(count()):
        with builder:
            if not (part := next(parts, None)):
                return
            builder.add(*part)
