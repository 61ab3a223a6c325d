"""Each kind of constraint as the lines of an XCSP3 element. One that XCSP3 lacks becomes a formula."""

from collections.abc import Iterable, Sequence

from csprun.errors import Unsupported
from csprun.formats.xcsp3.fields import spelt
from csprun.model import constraints as kinds
from csprun.model.constraints import STAR, Condition, Constraint, Relation, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Expression, call, substitute
from csprun.model.network import Objective

Lines = list[str]
_META = {"imp": "ifThen", "if": "ifThenElse"}


def words(terms: Iterable[object]) -> str:
    return " ".join(map(spelt, terms))


def nested(tag: str, lines: Iterable[str], attributes: str = "") -> Lines:
    return [f"<{tag} {attributes}>" if attributes else f"<{tag}>", *(f"  {line}" for line in lines), f"</{tag}>"]


def _leaf(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag} {attributes}> {text} </{tag}>" if attributes else f"<{tag}> {text} </{tag}>"


def _list(tag: str, terms: Iterable[object], start: int = 0) -> str:
    return _leaf(tag, words(terms), f'startIndex="{start}"' if start else "")


def _tuples(rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"({','.join(map(spelt, row))})" for row in rows)


def _condition(condition: Condition) -> str:
    return _leaf("condition", spelt(condition))


def _except(values: Sequence[int]) -> Lines:
    return [_list("except", values)] if values else []


def _flag(name: str, value: bool) -> str:
    return f'{name}="{str(bool(value)).lower()}"'


def _intension(expression: Expression) -> Lines:
    return [_leaf("intension", spelt(expression))]


def _occurs(condition: Condition) -> str:
    """No count is below 0, so -1 stands for that."""
    if isinstance(condition.operand, Domain) and not condition.operand.contiguous:
        return f"{{{','.join(map(str, condition.operand.values()))}}}"
    return "-1" if condition == ("lt", 0) else spelt(condition.operand)


def extension(relation: Relation, scope: str) -> Lines:
    cells = ["*" if cell == STAR else str(cell) for cell in relation.cells]
    is_list = relation.arity == 1 and not relation.starred
    text = " ".join(cells) if is_list else _tuples(zip(*[iter(cells)] * relation.arity))
    return nested("extension", [_leaf("list", scope), _leaf("supports" if relation.allowed else "conflicts", text)])


def objective_element(objective: Objective) -> Lines:
    lists = [_list("list", objective.terms), _list("coeffs", objective.coefficients)]
    return nested(objective.sense, lists, f'type="{objective.kind}"')


def elements(constraint: Constraint) -> Lines:
    match constraint:
        case kinds.Intension(template, arguments):
            return _intension(substitute(template, arguments))
        case kinds.Clause(positive, negative, truth, negated):
            some = call("or", *positive, *(call("not", x) for x in negative), 0)
            return _intension(call("ne" if negated else "eq", some, truth))
        case kinds.ReifiedSum(terms, coefficients, operator, constant, truth):
            total = call("add", *(call("mul", *pair) for pair in zip(coefficients, terms)), 0)
            return _intension(call("eq", call(operator, total, constant), truth))
        case kinds.Hybrid(terms, relation):
            some = substitute(call("or", *(call("and", *row, 1) for row in relation.rows), 0), terms)
            return _intension(some if relation.allowed else call("not", some))
        case kinds.Logic(operator, operands):
            return nested(_META.get(operator, operator), [line for operand in operands for line in elements(operand)])
        case kinds.Extension(terms, relation):
            return extension(relation, words(terms))
        case kinds.Regular(terms, automaton):
            moves = [(source, value, target) for source, each in automaton.moves.items() for value, target in each]
            states = [_leaf("start", automaton.start), _list("final", sorted(automaton.finals))]
            return nested("regular", [_list("list", terms), _leaf("transitions", _tuples(moves)), *states])
        case kinds.AllDifferent(terms, exempt):
            return (
                nested("allDifferent", [_list("list", terms), *_except(exempt)])
                if exempt
                else [_list("allDifferent", terms)]
            )
        case kinds.AllDifferentLists(lists, rows):
            excepted = [_leaf("except", _tuples(rows))] if rows else []
            return nested("allDifferent", [*(_list("list", terms) for terms in lists), *excepted])
        case kinds.AllEqual(terms, exempt):
            return nested("allEqual", [_list("list", terms), *_except(exempt)])
        case kinds.Ordered(terms, lengths, operator):
            return nested("ordered", [_list("list", terms), _list("lengths", lengths), _leaf("operator", operator)])
        case kinds.Lex(lists, operator):
            return nested("lex", [*(_list("list", terms) for terms in lists), _leaf("operator", operator)])
        case kinds.Precedence(terms, values, covered):
            return nested(
                "precedence", [_list("list", terms), _leaf("values", words(values), _flag("covered", covered))]
            )
        case kinds.Sum(terms, coefficients, condition):
            return nested("sum", [_list("list", terms), _list("coeffs", coefficients), _condition(condition)])
        case kinds.Count(terms, values, condition):
            return nested("count", [_list("list", terms), _list("values", values), _condition(condition)])
        case kinds.NValues(terms, exempt, condition):
            return nested("nValues", [_list("list", terms), *_except(exempt), _condition(condition)])
        case kinds.Cardinality(terms, values, occurs, closed):
            counted = _leaf("values", words(values), _flag("closed", closed))
            return nested("cardinality", [_list("list", terms), counted, _list("occurs", map(_occurs, occurs))])
        case kinds.Extremum(terms, largest, condition):
            return nested("maximum" if largest else "minimum", [_list("list", terms), _condition(condition)])
        case kinds.ArgExtremum(terms, largest, start, rank, condition):
            tag = "maximumArg" if largest else "minimumArg"
            return nested(tag, [_list("list", terms, start), _condition(condition)], f'rank="{rank}"')
        case kinds.Element(terms, position, start, rank, condition):
            index = _leaf("index", spelt(position), "" if rank == "any" else f'rank="{rank}"')
            value = _list("value", [condition.operand]) if condition.operator == "eq" else _condition(condition)
            return nested("element", [_list("list", terms, start), index, value])
        case kinds.ElementMatrix(matrix, row, column, row_start, column_start, condition):
            cells = _leaf("matrix", _tuples(matrix), f'startRowIndex="{row_start}" startColIndex="{column_start}"')
            return nested("element", [cells, _list("index", [row, column]), _condition(condition)])
        case kinds.Channel(sources, source_start, targets, target_start):
            return nested("channel", [_list("list", sources, source_start), _list("list", targets, target_start)])
        case kinds.NoOverlap(origins, sides, zero_ignored):
            boxes = [_leaf("origins", _boxes(origins)), _leaf("lengths", _boxes(sides))]
            return nested("noOverlap", boxes, _flag("zeroIgnored", zero_ignored))
        case kinds.Cumulative(starts, lengths, heights, condition):
            tasks = [_list("origins", starts), _list("lengths", lengths), _list("heights", heights)]
            return nested("cumulative", [*tasks, _condition(condition)])
        case kinds.BinPacking(terms, sizes, conditions, start):
            if isinstance(conditions, list):
                limits = _leaf("conditions", "".join(map(spelt, conditions)), f'startIndex="{start}"')
            else:
                limits = _condition(conditions)
            return nested("binPacking", [_list("list", terms), _list("sizes", sizes), limits])
        case kinds.Circuit(terms, start, size, may_be_empty):
            circuit = nested(
                "circuit", [_list("list", terms, start), *([] if size is None else [_list("size", [size])])]
            )
            is_empty = call("and", *(call("eq", term, node) for node, term in enumerate(terms, start)), 1)
            return nested("or", [*circuit, *_intension(is_empty)]) if may_be_empty else circuit
    raise Unsupported(f"{type(constraint).__name__} cannot be written as XCSP3")


def _boxes(boxes: Sequence[Terms]) -> str:
    return words(box[0] for box in boxes) if all(len(box) == 1 for box in boxes) else _tuples(boxes)
