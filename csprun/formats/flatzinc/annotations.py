"""The annotations of the solve item: the modeller's strategy. Each is followed, or gets a warning."""

from collections.abc import Iterator, Sequence

from csprun.errors import warn
from csprun.formats.flatzinc.parser import Annotation
from csprun.model.domain import Domain
from csprun.model.expressions import Variable
from csprun.model.network import Network, Phase, SetTerm

_VARIABLE_CHOICES = (
    "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg".split()
)
_VALUE_CHOICES = (
    "indomain_min indomain indomain_max indomain_median indomain_middle indomain_random indomain_split".split()
)
_VALUE_CHOICES += "indomain_reverse_split indomain_interval outdomain_min outdomain_max".split()
_OF_THE_SEARCH = ("search", "restart", "warm_start", "relax_and_reconstruct")  # in their names


def _known(choice: object, known: Sequence[str]) -> str:
    if choice not in known:
        warn(f"the search annotation {choice} is not known, so --var annotation would take {known[0]}")
    return str(choice) if choice in known else known[0]


def _flattened(annotations: object) -> Iterator[object]:
    for annotation in annotations if type(annotations) is list else ():
        match annotation:
            case Annotation("seq_search" | "warm_start_array", [inner]):
                yield from _flattened(inner)
            case str():
                yield Annotation(annotation, [])
            case _:
                yield annotation


def _hinted(term: object, value: object) -> list[tuple[Variable, int]]:
    """A float follows from the integers, so it needs no hint."""
    if type(term) is SetTerm and isinstance(value, Domain):
        return [(x, int(member in value)) for member, x in term.members.items() if type(x) is Variable]
    return [(term, int(value))] if type(term) is Variable and isinstance(value, int) else []


def read_strategy(annotations: Sequence[object], network: Network) -> None:
    for annotation in _flattened(annotations):
        match annotation:
            case Annotation("int_search" | "bool_search", [list(terms), variable_choice, value_choice, *_]):
                choices = _known(variable_choice, _VARIABLE_CHOICES), _known(value_choice, _VALUE_CHOICES)
                network.strategy.append(Phase([x for x in terms if type(x) is Variable], *choices))
            case Annotation("set_search", [list(terms), variable_choice, str(value_choice), *_]):
                _known(variable_choice, ["input_order"])
                step = -1 if value_choice.endswith("max") else 1
                members = [x for each in terms if type(each) is SetTerm for x in list(each.members.values())[::step]]
                first = "indomain_min" if value_choice.startswith("out") else "indomain_max"
                network.strategy.append(Phase([x for x in members if type(x) is Variable], "input_order", first))
            case Annotation("warm_start", [list(terms), list(values)]):
                network.warm_start += [pair for term, value in zip(terms, values) for pair in _hinted(term, value)]
            case Annotation("restart_luby", [int(scale)]) if 1 <= scale <= 10**18:
                network.restarts = f"luby:{scale}"
            case Annotation("restart_constant", [int(scale)]) if 1 <= scale <= 10**18:
                network.restarts = f"geometric:{scale},1"
            case Annotation("restart_geometric", [float(base) | int(base), int(scale)]) if (
                1 <= base <= 1e9 and 1 <= scale <= 10**18
            ):
                network.restarts = f"geometric:{scale},{base}"
            case Annotation(name) if name != "restart_none" and any(word in name for word in _OF_THE_SEARCH):
                warn(f"csprun does not follow the annotation {name}")
    network.decision = list({x: None for phase in network.strategy for x in phase.variables})
