"""Interval arithmetic on an expression's nodes: up from the variables, then down from the root."""

from cython import bint, cast, cfunc, exceptval, inline, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, ceil_div, floor_div, lower_bound
from cython.cimports.csprun.engine.propagators.expression.program import Node, Op, power


@cfunc
@inline
def include(node: pointer[Node], value: Int) -> bint:
    node.low, node.high = min(node.low, value), max(node.high, value)
    return True


@cfunc
@inline
def may_be(node: pointer[Node], value: Int) -> bint:
    return node.low <= value <= node.high


@cfunc
@exceptval(check=False)
def estimate(node: pointer[Node], domains: Domains, scope: Ints) -> void:
    """Bound the values that the node can take, given its children's. Exact when they are fixed."""
    op = node.op
    if op == Op.CONSTANT:
        node.low = node.high = node.number
        return
    if op == Op.VARIABLE:
        node.low, node.high = domains.min(scope[node.number]), domains.max(scope[node.number])
        return
    a, b = node.children[0], node.children[node.count - 1]
    node.low, node.high = HUGE, -HUGE
    if op == Op.AND or op == Op.OR:
        decisive: Int = op == Op.OR
        all_yield = True
        for k in range(node.count):
            all_yield &= may_be(node.children[k], 1 - decisive)
            if may_be(node.children[k], decisive):
                include(node, decisive)
        if all_yield:
            include(node, 1 - decisive)
        return
    if op == Op.IF_ELSE:
        for k in range(1, 3):
            if may_be(a, 2 - k) and node.children[k].low <= node.children[k].high:
                include(node, node.children[k].low)
                include(node, node.children[k].high)
        return
    for k in range(node.count):
        if node.children[k].low > node.children[k].high:
            return

    if op == Op.ADD:
        node.low = node.high = 0
        for k in range(node.count):
            node.low += node.children[k].low
            node.high += node.children[k].high
    elif op == Op.MIN or op == Op.MAX:
        node.low, node.high = a.low, a.high
        for k in range(1, node.count):
            b = node.children[k]
            node.low = min(node.low, b.low) if op == Op.MIN else max(node.low, b.low)
            node.high = min(node.high, b.high) if op == Op.MIN else max(node.high, b.high)
    elif op == Op.SUB:
        node.low, node.high = a.low - b.high, a.high - b.low
    elif op == Op.ABS:
        node.low, node.high = max(a.low, -a.high, 0), max(a.high, -a.low)
    elif op == Op.LE:
        node.low, node.high = a.high + node.number <= b.low, a.low + node.number <= b.high
    elif op == Op.EQ:
        node.low = a.low == a.high == b.low == b.high
        node.high = (
            a.low <= b.high and b.low <= a.high and can_take(a, b, domains, scope) and can_take(b, a, domains, scope)
        )
    elif op == Op.IN:
        first = lower_bound(node.ends, node.number, a.low)
        node.high = first < node.number and node.starts[first] <= a.high
        node.low = node.high and node.starts[first] <= a.low and a.high <= node.ends[first]
    else:
        estimate_product(node, a, b)


@cfunc
@inline
def can_take(a: pointer[Node], b: pointer[Node], domains: Domains, scope: Ints) -> bint:
    """False if b is fixed to a hole in the domain of a."""
    return a.op != Op.VARIABLE or b.low != b.high or domains.contains(scope[a.number], b.low)


@cfunc
def estimate_product(node: pointer[Node], a: pointer[Node], b: pointer[Node]) -> void:
    if node.op == Op.MUL:
        node.low = min(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
        node.high = max(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
    elif node.op == Op.DIV:
        for corner in range(4):  # the extremes lie at the divisor's bounds, or at -1 or 1
            divisor = b.low if corner == 0 else b.high if corner == 1 else 2 * corner - 5
            if divisor != 0 and may_be(b, divisor):
                include(node, a.low // divisor)
                include(node, a.high // divisor)
    elif node.op == Op.MOD:
        if b.low == b.high and b.low != 0 and a.low // b.low == a.high // b.low:
            node.low, node.high = a.low % b.low, a.high % b.low
        elif b.low != 0 or b.high != 0:
            largest = max(-b.low, b.high) - 1
            node.low, node.high = max(min(a.low, 0), -largest), min(max(a.high, 0), largest)
    elif b.low == b.high and (b.low >= 0 or a.low == a.high):
        if b.low >= 0 or a.low != 0:
            include(node, power(a.low, b.low))
            include(node, power(a.high, b.low))
        if b.low > 0 and may_be(a, 0):
            include(node, 0)
    else:
        node.low, node.high = node.floor, node.ceiling


@cfunc
@exceptval(False, check=True)
def require(node: pointer[Node], low: Int, high: Int, domains: Domains, scope: Ints) -> bint:
    """Make the node take a value within the bounds, by narrowing the domains below it."""
    if low <= node.low and node.high <= high:
        return node.low <= node.high
    low, high, op = max(low, node.low), min(high, node.high), node.op
    if low > high:
        return False
    node.low, node.high = low, high
    if op == Op.VARIABLE:
        return domains.confine(scope[node.number], low, high)
    a, b = node.children[0], node.children[node.count - 1]

    if op == Op.ADD:
        least = most = cast(Int, 0)
        for k in range(node.count):
            least += node.children[k].low
            most += node.children[k].high
        for k in range(node.count):
            b = node.children[k]
            if not require(b, low - (most - b.high), high - (least - b.low), domains, scope):
                return False
    elif op == Op.SUB:
        return require(a, low + b.low, high + b.high, domains, scope) and require(
            b, a.low - high, a.high - low, domains, scope
        )
    elif op == Op.ABS:
        return require(a, -high if a.low <= -low else low, high if a.high >= low else -low, domains, scope)
    elif op == Op.MUL:
        return require_factor(node, a, b, domains, scope) and require_factor(node, b, a, domains, scope)
    elif op == Op.DIV and b.low == b.high and b.low > 0:
        slack = b.low - 1
        return require(a, low * b.low - slack * (low <= 0), high * b.low + slack * (high >= 0), domains, scope)
    elif op == Op.MAX or op == Op.OR:
        return require_extreme(node, True, domains, scope)
    elif op == Op.MIN or op == Op.AND:
        return require_extreme(node, False, domains, scope)
    elif op == Op.LE:
        gap = node.number
        if not low:
            a, b, gap = b, a, 1 - gap
        return require(a, -HUGE, b.high - gap, domains, scope) and require(b, a.low + gap, HUGE, domains, scope)
    elif op == Op.EQ:
        if low:
            return require(a, b.low, b.high, domains, scope) and require(b, a.low, a.high, domains, scope)
        return require_unlike(a, b, domains, scope) and require_unlike(b, a, domains, scope)
    elif op == Op.IN:
        return require_member(node, a, domains, scope)
    elif op == Op.IF_ELSE:
        for k in range(1, 3):
            b = node.children[k]
            if (b.high < low or b.low > high) and not require(a, k - 1, k - 1, domains, scope):
                return False
        return a.low < a.high or require(node.children[2 - a.low], low, high, domains, scope)
    return True


@cfunc
def require_factor(node: pointer[Node], a: pointer[Node], b: pointer[Node], domains: Domains, scope: Ints) -> bint:
    if may_be(b, 0) and (may_be(node, 0) or b.low < 0 < b.high or b.low == b.high):
        return True
    p: Int = b.low + (b.low == 0)
    q: Int = b.high - (b.high == 0)
    low = min(ceil_div(node.low, p), ceil_div(node.low, q), ceil_div(node.high, p), ceil_div(node.high, q))
    high = max(floor_div(node.low, p), floor_div(node.low, q), floor_div(node.high, p), floor_div(node.high, q))
    return require(a, low, high, domains, scope)


@cfunc
def require_extreme(node: pointer[Node], largest: bint, domains: Domains, scope: Ints) -> bint:
    """No child may pass a maximum, and if only one can reach it, that one must."""
    reaching: Int = 0
    last = node.children[0]
    for k in range(node.count):
        child = node.children[k]
        if child.low > child.high:  # only under an `and` or an `or`, which can do without it
            continue
        if not require(child, -HUGE if largest else node.low, node.high if largest else HUGE, domains, scope):
            return False
        if child.high >= node.low if largest else child.low <= node.high:
            reaching, last = reaching + 1, child
    return reaching > 1 or require(last, node.low, node.high, domains, scope)


@cfunc
def require_unlike(a: pointer[Node], b: pointer[Node], domains: Domains, scope: Ints) -> bint:
    if b.low != b.high:
        return True
    if a.op == Op.VARIABLE:
        return domains.exclude(scope[a.number], b.low)
    return require(a, a.low + (a.low == b.low), a.high - (a.high == b.low), domains, scope)


@cfunc
def require_member(node: pointer[Node], a: pointer[Node], domains: Domains, scope: Ints) -> bint:
    """Move the bounds of a into the set if the node is true, and out of it if false."""
    low, high = a.low, a.high
    first, last = (lower_bound(node.ends, node.number, low), lower_bound(node.starts, node.number, high + 1) - 1)
    if first > last:
        return not node.low
    if node.low:
        return require(a, node.starts[first], node.ends[last], domains, scope)
    if node.starts[first] <= low:
        low = node.ends[first] + 1
    if node.ends[last] >= high:
        high = node.starts[last] - 1
    return require(a, low, high, domains, scope)
