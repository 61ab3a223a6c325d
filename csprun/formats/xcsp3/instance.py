"""The structure of an XCSP3 instance: its sections, blocks, groups and slides, and its objective."""

from collections.abc import Iterator, Sequence
from typing import Any

from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.document import Node, located
from csprun.formats.xcsp3.fields import REMARKS, Fields
from csprun.formats.xcsp3.names import Names
from csprun.formats.xcsp3.templates import Template
from csprun.formats.xcsp3.variables import read_variables
from csprun.model.constraints import Relation
from csprun.model.expressions import Variable
from csprun.model.network import Network, Objective

_AGGREGATES = ("expression", "sum", "product", "minimum", "maximum", "nValues", "lex")


def read_xcsp3(root: Node) -> Network:
    with located(root):
        kind = root.get("type", "CSP").strip().upper()
        if root.get("format", "XCSP3").strip().upper() != "XCSP3":
            raise InputError(f"unknown format {syntax.quoted(root.get('format'))}")
        if kind not in ("CSP", "COP"):
            raise Unsupported(f"instances of type {kind} are not supported")
        for section in root:
            if section.tag not in ("variables", "constraints", "objectives", "annotations"):
                raise Unsupported(f"<{section.tag}> is not supported", line=section.sourceline)
        network = Network()
        read_variables(root.iterfind("variables/*"), network)
        if not network.variables:
            raise InputError("the instance has no variables")

        names = Names(network)
        for section in root.iterfind("constraints"):
            _read_constraints(section, names)
        objectives = root.findall("objectives/*")
        if len(objectives) > 1:
            raise Unsupported("several objectives are not supported", line=objectives[1].sourceline)
        if kind == "COP" and not objectives:
            raise InputError("an instance of type COP needs an objective")
    for node in objectives:
        with located(node):
            network.objective = _objective(Fields(node, names))
    for node in root.iterfind("annotations/decision"):  # other annotations are only advice
        with located(node):
            network.decision += [x for x in names.terms(node.text or "") if isinstance(x, Variable)]
    return network


def _refuse_attributes(node: Node, *known: str) -> None:
    for name in sorted(set(node.attrib) - REMARKS - set(known)):
        raise Unsupported(f"<{node.tag}> with the attribute {name} is not supported", line=node.sourceline)


def _unblocked(section: Node) -> Iterator[Node]:
    pending = [section]
    while pending:
        node = pending.pop()
        if node.tag in ("constraints", "block", "group") and any(
            text and not text.isspace() for text in (node.text, *(child.tail for child in node))
        ):
            raise InputError(f"<{node.tag}> has text outside its elements", line=node.sourceline)
        if node is section or node.tag == "block":
            _refuse_attributes(node)
            pending += reversed(node)
        else:
            yield node


def _read_constraints(section: Node, names: Names) -> None:
    relations: dict[Any, Relation] = {}
    add = names.network.add
    for node in _unblocked(section):
        line = node.sourceline
        try:
            uses: list[tuple[int, Sequence[Any]]]
            if node.tag not in ("group", "slide"):
                template, uses = Template(node, names, relations), [(line, ())]
            elif len(node) < 2 - (node.tag == "group"):
                raise InputError(f"<{node.tag}> is incomplete")
            else:
                inner = node[0 if node.tag == "group" else -1]
                with located(inner):
                    template = Template(inner, names, relations)
                uses = _group(node, names) if node.tag == "group" else _slide(node, names, template.named)
            name = node.get("id", template.node.tag)
            for line, arguments in uses:
                for constraint in template.make(arguments):
                    add(constraint, name, line)
        except CsprunError as error:
            raise error.at(line=line) from None


def _group(node: Node, names: Names) -> list[tuple[int, Sequence[Any]]]:
    _refuse_attributes(node)
    uses: list[tuple[int, Sequence[Any]]] = []
    for child in node[1:]:
        with located(child):
            if child.tag != "args" or len(child):
                raise InputError(f"expected <args> with only text in it, not <{child.tag}>")
            uses.append((child.sourceline, names.terms(child.text or "")))
    return uses


def _slide(node: Node, names: Names, arity: int) -> list[tuple[int, Sequence[Any]]]:
    _refuse_attributes(node, "circular")
    circular, lists = Fields(node, names).flag(node, "circular"), []
    for child in node[:-1]:
        _refuse_attributes(child, "offset", "collect")
        offset = syntax.integer(child.get("offset", "1").strip())
        collect = syntax.integer(child.get("collect", str(arity if len(node) == 2 else 1)).strip())
        terms = names.terms(child.text or "")
        if child.tag != "list" or min(offset, collect, len(terms)) < 1 or collect > max(arity, len(terms)):
            raise InputError("a slide needs lists that are not empty, with a positive offset and a fitting collect")
        lists.append((terms, offset, collect))
    steps = min(
        len(range(0, len(terms) - (0 if circular else collect - 1), offset)) for terms, offset, collect in lists
    )
    return [
        (
            node.sourceline,
            [terms[(step * offset + k) % len(terms)] for terms, offset, collect in lists for k in range(collect)],
        )
        for step in range(steps)
    ]


def _objective(fields: Fields) -> Objective:
    node = fields.node
    if node.tag not in ("minimize", "maximize"):
        raise InputError(f"<{node.tag}> does not belong in <objectives>")
    kind = fields.option(node, "type", *_AGGREGATES)
    terms = [fields.names.term(fields.text("function"))] if kind == "expression" else fields.some_terms()
    coefficients = fields.terms("coeffs", len(terms)) if fields.has("coeffs") else [1] * len(terms)
    if kind == "lex":
        if fields.has("coeffs") or not all(isinstance(x, Variable) for x in terms):
            raise Unsupported("a lex objective is supported only on plain variables")
        for i in range(len(terms) - 1, 0, -1):
            coefficients[i - 1] = coefficients[i] * (terms[i].domain.max - terms[i].domain.min + 1)
    fields.finish()
    return Objective(node.tag == "minimize", "sum" if kind in ("expression", "lex") else kind, terms, coefficients)
