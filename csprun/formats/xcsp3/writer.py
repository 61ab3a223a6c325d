"""Writes a network as XCSP3. Its variables must have valid ids."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from csprun.formats.xcsp3.elements import elements, extension, nested, objective_element, words
from csprun.formats.xcsp3.fields import spelt
from csprun.model.constraints import Constraint, Extension, Intension, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Slot, Template, map_leaves
from csprun.model.network import Network


def write_xcsp3(network: Network) -> str:
    if sum(len(array.cells) for array in network.arrays.values()) not in (0, len(network.variables)):
        raise ValueError("only a network over whole arrays, or with no array, can be written")
    variables = (
        _arrays(network) if network.arrays else (f'<var id="{x}"> {x.domain!r} </var>' for x in network.variables)
    )
    constraints = list(_constraints(network.constraints))
    if network.implied:
        constraints += nested(
            "block", _constraints([each.constraint for each in network.implied]), 'class="redundant-constraints"'
        )
    sections = [*nested("variables", variables), *nested("constraints", constraints)]
    if network.objective:
        sections += nested("objectives", objective_element(network.objective))
    attributes = f'format="XCSP3" type="{"COP" if network.objective else "CSP"}"'
    return "\n".join([*nested("instance", sections, attributes), ""])


def _arrays(network: Network) -> Iterator[str]:
    for name, (shape, cells) in network.arrays.items():
        opening = f'<array id="{name}" size="{"".join(f"[{size}]" for size in shape)}">'
        users: dict[Domain, list[str]] = {}
        for x in filter(None, cells):
            users.setdefault(x.domain, []).append(x.name)
        if len(users) == 1:
            yield f"{opening} {next(iter(users))!r} </array>"
        else:
            yield from (
                opening,
                *(f'  <domain for="{" ".join(names)}"> {domain!r} </domain>' for domain, names in users.items()),
                "</array>",
            )


def _shared(constraint: Constraint) -> Template | Relation | None:
    if isinstance(constraint, Intension):
        return constraint.template if constraint.arguments else None
    return constraint.relation if isinstance(constraint, Extension) else None


def _constraints(constraints: Iterable[Constraint]) -> Iterator[str]:
    """Consecutive constraints with one template or one relation make a group."""
    for shared, run in groupby(constraints, key=_shared):
        if shared is None:
            yield from (line for constraint in run for line in elements(constraint))
            continue
        uses = [words(c.arguments if isinstance(c, Intension) else c[0]) for c in run]
        if isinstance(shared, Relation) and len(uses) == 1:
            yield from extension(shared, uses[0])
            continue
        if isinstance(shared, Relation):
            template = extension(shared, " ".join(f"%{i}" for i in range(shared.arity)))
        else:
            text = spelt(map_leaves(shared, lambda leaf: f"%{leaf.position}" if isinstance(leaf, Slot) else leaf))
            template = [f"<intension> {text} </intension>"]
        yield from nested("group", [*template, *(f"<args> {arguments} </args>" for arguments in uses)])
