"""Writes the networks that the generators make: arrays, and constraints in intension and extension."""

from collections.abc import Iterator
from itertools import groupby

from csprun.formats.xcsp3.fields import spelt
from csprun.model.constraints import STAR, Extension, Intension, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Slot, Template, map_leaves
from csprun.model.network import Network


def write_xcsp3(network: Network) -> str:
    if network.objective or sum(len(array.cells) for array in network.arrays.values()) != len(network.variables):
        raise ValueError("only a satisfaction problem over whole arrays can be written")
    lines = [
        '<instance format="XCSP3" type="CSP">',
        "  <variables>",
        *(f"    {line}" for line in _arrays(network)),
        "  </variables>",
    ]
    lines += [
        "  <constraints>",
        *(f"    {line}" for line in _constraints(network)),
        "  </constraints>",
        "</instance>",
        "",
    ]
    return "\n".join(lines)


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


def _parts(constraint: object) -> tuple[Template | Relation, str]:
    if not isinstance(constraint, Intension | Extension):
        raise ValueError(f"{type(constraint).__name__} cannot be written")
    shared, terms = constraint if isinstance(constraint, Intension) else constraint[::-1]
    return shared, " ".join(map(spelt, terms))


def _extension(relation: Relation, scope: str) -> list[str]:
    tag, cells = (
        "supports" if relation.allowed else "conflicts",
        ["*" if cell == STAR else str(cell) for cell in relation.cells],
    )
    tuples = "".join(f"({','.join(row)})" for row in zip(*[iter(cells)] * relation.arity))
    return ["<extension>", f"  <list> {scope} </list>", f"  <{tag}> {tuples} </{tag}>", "</extension>"]


def _constraints(network: Network) -> Iterator[str]:
    """Consecutive constraints with one template or one relation make a group."""
    for shared, run in groupby(map(_parts, network.constraints), key=lambda parts: parts[0]):
        uses = [arguments for _, arguments in run]
        if isinstance(shared, Relation) and len(uses) == 1:
            yield from _extension(shared, uses[0])
            continue
        if isinstance(shared, Relation):
            template = _extension(shared, " ".join(f"%{i}" for i in range(shared.arity)))
        else:
            text = spelt(map_leaves(shared, lambda leaf: f"%{leaf.position}" if isinstance(leaf, Slot) else leaf))
            template = [f"<intension> {text} </intension>"]
        yield from (
            "<group>",
            *(f"  {line}" for line in template),
            *(f"  <args> {arguments} </args>" for arguments in uses),
            "</group>",
        )
