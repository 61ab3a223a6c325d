"""The first lines of a proof: the helpers' definitions, the initial domains, and the inferred constraints."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

from csprun.engine.translate.provenance import Clique, Definition, Provenance, Resource, Restriction, Rows
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Variable


def spelled(domain: Domain) -> str:
    return repr(domain).replace(" ", ",")


def over_stand_in(domain: Domain, inside: Callable[[int], bool]) -> bytes:
    """The sign and the set of a literal, which has the indexes that are `inside`."""
    others = inside(domain.size - 1)
    listed = Domain.of(value for a, value in enumerate(domain.values()) if inside(a) != others)
    return f"{'!' if others else '='}{spelled(listed)}".encode()


def expression(term: Any, names: Sequence[str]) -> str:
    match term:
        case Variable():
            return names[term.index]
        case Domain():
            return f"{{{spelled(term)}}}"
        case Call(operator, operands):
            return f"{operator}({','.join([expression(operand, names) for operand in operands])})"
    return str(term)


def preamble(provenance: Provenance, names: Sequence[str]) -> Iterator[str]:
    numbers = count()
    for step in provenance.steps:
        match step:
            case Definition(helper, meaning):
                yield f"define {names[helper]} {expression(meaning, names)}\n"
            case Restriction(source, x, domain):
                yield f"infer {source} {names[x]}={spelled(domain)}\n"
            case Clique(name, members, sources):
                yield f"clique {name} {' '.join([names[x] for x in members])} : {' '.join(sources)}\n"
            case Resource(name, lengths, pairs):
                tasks = [f"{names[x]}+{length}" for x, length in lengths.items()]
                yield f"resource {name} {' '.join(tasks)} : {' '.join(map(','.join, pairs))}\n"
            case Rows(name, earlier, equations):
                multiples = [f"1*{earlier}"] * bool(earlier)
                for multiple, (weights, constant, source) in equations:
                    sign, row = -1 if multiple > 0 else 1, f"e{next(numbers)}"
                    terms = [f"{sign * weight}*{names[x]}" for x, weight in weights.items()]
                    yield f"row {row} {' '.join(terms)} {-sign * constant} : {source}\n"
                    multiples.append(f"{abs(multiple)}*{row}")
                yield f"sum {name} : {' '.join(multiples)}\n"
