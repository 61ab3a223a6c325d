"""Explains an expression: its bounds go up from the variables, and then what is needed of them goes down."""

from cython import bint, cfunc, exceptval, inline, pointer, void
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, lower_bound
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.expression.intervals import estimate
from cython.cimports.csprun.engine.propagators.expression.program import Node, Op, Program


@cfunc
@exceptval(-1, check=False)
def is_false(program: Program, why: Reason, scope: Ints) -> bint:
    for k in range(program.count):
        node = program.nodes + k
        node.least, node.most = -HUGE, HUGE
        if node.op == Op.VARIABLE:
            node.low, node.high = why.min(scope[node.number]), why.max(scope[node.number])
            continue
        estimate(node, why.domains, scope)
        if node.low > node.high:
            return False
        if node.op == Op.EQ:  # `estimate` has read the holes of today's domains
            a, b = node.children[0], node.children[1]
            node.high = (
                a.low <= b.high and b.low <= a.high and not (misses(a, b, why, scope) or misses(b, a, why, scope))
            )
    if program.root.high >= 1:
        return False
    need(program.root, -HUGE, 0)
    for k in range(program.count - 1, -1, -1):
        node = program.nodes + k
        if node.least > -HUGE or node.most < HUGE:
            justify(node, why, scope)
    return True


@cfunc
@inline
@exceptval(check=False)
def misses(a: pointer[Node], b: pointer[Node], why: Reason, scope: Ints) -> bint:
    """Whether b is fixed to a value that the variable a lacks."""
    return a.op == Op.VARIABLE and b.low == b.high and not why.contains(scope[a.number], b.low)


@cfunc
@inline
@exceptval(check=False)
def need(node: pointer[Node], least: Int, most: Int) -> void:
    if least > node.floor:
        node.least = max(node.least, least)
    if most < node.ceiling:
        node.most = min(node.most, most)


@cfunc
@exceptval(check=False)
def need_below(a: pointer[Node], b: pointer[Node], gap: Int, why: Reason, scope: Ints) -> void:
    """a + gap <= b. A constant or the subject has no use for the slack."""
    tight: bint = b.op == Op.CONSTANT or (b.op == Op.VARIABLE and scope[b.number] == why.subject)
    edge = b.low - gap if tight and a.op != Op.CONSTANT else a.high
    need(a, -HUGE, edge)
    need(b, edge + gap, HUGE)


@cfunc
@exceptval(-1, check=False)
def justify(node: pointer[Node], why: Reason, scope: Ints) -> bint:
    op, least, most = node.op, node.least, node.most
    if op == Op.VARIABLE:
        return why.at_least(scope[node.number], least) and why.at_most(scope[node.number], most)
    a, b = node.children[0], node.children[node.count - 1]
    upward: bint = least > -HUGE
    downward: bint = most < HUGE
    if op == Op.ADD or op == Op.SUB:
        justify_sum(node)
    elif op == Op.MAX or op == Op.OR or op == Op.MIN or op == Op.AND:
        justify_extreme(node, op == Op.MAX or op == Op.OR)
    elif op == Op.LE and upward:
        need_below(a, b, node.number, why, scope)
    elif op == Op.LE:
        need_below(b, a, 1 - node.number, why, scope)
    elif op == Op.EQ and downward:
        if misses(b, a, why, scope) and (a.op == Op.CONSTANT or not misses(a, b, why, scope)):
            a, b = b, a
        if misses(a, b, why, scope):
            need(b, b.low, b.high)
            return why.lacks(scope[a.number], b.low)
        need_below(a if a.high < b.low else b, b if a.high < b.low else a, 1, why, scope)
    elif op == Op.IN:
        k = lower_bound(node.ends, node.number, a.low)
        if upward:
            need(a, node.starts[k], node.ends[k])
        else:
            need(a, node.ends[k - 1] + 1 if k else -HUGE, node.starts[k] - 1 if k < node.number else HUGE)
    elif op == Op.ABS:
        need(a, -most, most)
        if upward:
            need(a, least if a.low > 0 else -HUGE, HUGE if a.low > 0 else -least)
    elif op == Op.IF_ELSE:
        need(a, a.low, a.high)
        for k in range(2 - a.high, 3 - a.low):
            need(node.children[k], least, most)
    else:
        rising: bint = a.floor >= 0 and b.floor >= 0 and op != Op.EQ and op != Op.MOD
        rising &= op == Op.MUL or b.op == Op.CONSTANT
        for k in range(node.count):
            b = node.children[k]
            need(b, b.low if upward or not rising else -HUGE, b.high if downward or not rising else HUGE)
    return True


@cfunc
@exceptval(check=False)
def justify_sum(node: pointer[Node]) -> void:
    """The slack goes to the children in turn."""
    for upward in range(2):
        if node.least == -HUGE if upward else node.most == HUGE:
            continue
        slack: Int = node.low - node.least if upward else node.most - node.high
        for k in range(node.count):
            child = node.children[k]
            if upward != (node.op == Op.SUB and k == 1):
                given = min(slack, child.low - child.floor)
                need(child, child.low - given, HUGE)
            else:
                given = min(slack, child.ceiling - child.high)
                need(child, -HUGE, child.high + given)
            slack -= given


@cfunc
@exceptval(check=False)
def justify_extreme(node: pointer[Node], largest: bint) -> void:
    """All the children keep a maximum down, and one is enough to keep it up."""
    witness = node.children[0]
    for k in range(node.count):
        child = node.children[k]
        need(child, -HUGE if largest else node.least, node.most if largest else HUGE)
        if child.low > witness.low if largest else child.high < witness.high:
            witness = child
    need(witness, node.least if largest else -HUGE, HUGE if largest else node.most)
