"""The lines of a proof that lowering needs: the helpers' definitions, the initial domains, and the sums of cores."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

from csprun.engine.lower.provenance import Definition, Restriction, Rows, Step
from csprun.model.domain import Domain
from csprun.model.notation import expression, spelled


def over_stand_in(domain: Domain, inside: Callable[[int], bool]) -> bytes:
    """The sign and the set of a literal, which has the indexes that are `inside`."""
    others = inside(domain.size - 1)
    listed = Domain.of(value for a, value in enumerate(domain.values()) if inside(a) != others)
    return f"{'!' if others else '='}{spelled(listed)}".encode()


def preamble(steps: Iterable[Step], names: Sequence[str]) -> Iterator[str]:
    numbers = count()
    for step in steps:
        match step:
            case Definition(helper, meaning):
                yield f"define {names[helper]} {meaning if isinstance(meaning, str) else expression(meaning, names)}\n"
            case Restriction(source, x, domain):
                yield f"infer {source} {names[x]}={spelled(domain)}\n"
            case Rows(name, earlier, equations):
                multiples = [f"1*{earlier}"] if earlier else []
                for multiple, (weights, constant, source) in equations:
                    sign = -1 if multiple > 0 else 1
                    row = f"e{next(numbers)}"
                    terms = [f"{sign * weight}*{names[x]}" for x, weight in weights.items()]
                    yield f"row {row} {' '.join(terms)} {-sign * constant} : {source}\n"
                    multiples.append(f"{abs(multiple)}*{row}")
                yield f"sum {name} : {' '.join(multiples)}\n"
