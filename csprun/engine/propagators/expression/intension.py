"""An expression is true. For those too large to tabulate."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cython import NULL, address, bint, cast, cclass, cfunc, declare, double, final, pointer
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.expression.intervals import estimate, require
from cython.cimports.csprun.engine.propagators.expression.justification import is_false
from cython.cimports.csprun.engine.propagators.expression.program import BATCH, Program

from csprun.engine.kernel.inequalities import ALWAYS

if TYPE_CHECKING:
    from csprun.engine.kernel.rows import Rows

FEW = declare(Int, 1024)


@final
@cclass
class Intension(Propagator):
    """Narrows bounds through the expression's tree. It also tries every tuple once only a `few` are left,
    which gives arc consistency.
    """

    program: Program
    expression: Any  # over a slot for each variable, if its linear consequences may be used
    few: Int
    sizes: Ints
    values: pointer[Ints]
    supported: pointer[Ints]

    def __init__(
        self, domains: Domains, scope: Sequence[int], program: Program, few: Int, expression: object = None
    ) -> None:
        self.watch(domains, scope, Cost.LINEAR if few else Cost.CHEAP)
        self.work += 8 * program.count
        self.program, self.few, self.expression = program, min(few, FEW), expression
        self.sizes = domains.arena.ints(self.arity)
        self.values = cast(pointer(Ints), domains.arena.words(self.arity))
        self.supported = cast(pointer(Ints), domains.arena.words(self.arity))

    def implied_inequalities(self) -> list:
        from csprun.model.convexity import linear_consequences

        scope = self.watched()
        return [
            (ALWAYS, 0, [(factor, scope[slot.position]) for slot, factor in factors.items() if factor], -constant)
            for factors, constant in linear_consequences(self.expression)
        ]

    def linear_rows(self, lp: "Rows") -> None:
        lp.enclose(self.expression, self.watched())

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains, root = self.domains, self.program.root
        for k in range(self.program.count):
            estimate(self.program.nodes + k, domains, self.scope)
        if root.low == 1 and root.high == 1 and not self.program.partial:
            return self.retire()
        if not require(root, 1, 1, domains, self.scope):
            return False
        if not self.few:
            return True
        product: double = 1
        for i in range(self.arity):
            product *= domains.size(self.scope[i])
        return product > self.few or self._try_all(cast(Int, product))

    @cfunc
    def _try_all(self, remaining: Int) -> bint:
        domains, program = self.domains, self.program
        domains.pulse.spend(remaining * program.count)
        # The sizes multiply to at most FEW, so apart from the ones they add up to no more.
        space = declare(Int[2048])
        used: Int = 0
        for i in range(self.arity):
            x = self.scope[i]
            self.sizes[i] = domains.size(x)
            if self.sizes[i] == 1:
                self.values[i], self.supported[i] = address(domains.now[x].min), NULL
                continue
            self.values[i], self.supported[i] = space + used, space + FEW + used
            a = domains.first(x)
            while a >= 0:
                space[used], space[FEW + used] = domains.value(x, a), False
                used, a = used + 1, domains.next(x, a)

        satisfiable = False
        while remaining:
            n = program.batch(self.values, self.sizes, remaining)
            remaining -= n
            for t in range(n):
                if program.root.column[t] == 1:
                    satisfiable = True
                    for i in range(self.arity):
                        if self.supported[i] != NULL:
                            self.supported[i][program.picks[i * BATCH + t]] = True
        if not satisfiable:
            return False
        for i in range(self.arity):
            if self.supported[i] != NULL:
                for k in range(self.sizes[i]):
                    if not self.supported[i][k]:
                        domains.exclude(self.scope[i], self.values[i][k])
            for k in range(self.sizes[i] - 1, -1, -1):  # an interval variable loses values only at its ends
                if self.supported[i] == NULL or self.supported[i][k]:
                    domains.at_most(self.scope[i], self.values[i][k])
                    break
        return self.settle()

    @cfunc
    def explain(self, why: Reason) -> bint:
        self.domains.pulse.count(16 * self.program.count)
        return is_false(self.program, why, self.scope)
