"""Writes the steps that the conclusion needs, as text, and drops each nogood and each sum after its last use."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from cython import NULL, bint, cast, cclass, cfunc, char, declare, exceptval, final, p_char, pointer, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, first_of, last_of
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Word, bit, ctz, popcount, span
from cython.cimports.csprun.engine.proofs.spool import (
    FAILS,
    By,
    Hint,
    Kind,
    Multiple,
    Spool,
    Step,
    atoms_in,
    hints_in,
    is_sum,
    size_of,
)
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memcpy

from csprun.engine.proofs.cycle_rows import CycleRows
from csprun.engine.proofs.statements import over_stand_in

if TYPE_CHECKING:
    from csprun.engine.proofs.cuts import Cuts

ROOM = declare(Int, 1 << 16)
LONGEST = declare(Int, 200)  # hints of an `infer`, and names of a `drop`


@final
@cclass
class Writer:
    """An empty name, of a variable or of a source, means that the checker needs no such hint."""

    domains: Domains
    variables: list
    sources: list
    stand_ins: dict
    cuts: "Cuts | None"
    cycles: CycleRows
    send: Callable
    steps: p_char
    starts: Ints
    count: Int
    last_uses: Ints  # for each nogood and each sum: 1 + the last step that cites it, or 0
    text: p_char
    length: Int
    inferred: Int  # hints of the `infer` line that is open
    dropped: list

    def __init__(
        self,
        domains: Domains,
        variables: Sequence[str],
        stand_ins: dict,
        sources: Sequence[str],
        cuts: "Cuts | None",
        cycles: CycleRows,
    ) -> None:
        self.stand_ins = stand_ins
        self.domains, self.dropped = domains, []
        self.cuts, self.cycles = cuts, cycles
        self.variables, self.sources = [name.encode() for name in variables], [name.encode() for name in sources]
        self.text = cast(p_char, domains.arena.raw(2 * ROOM))

    def __dealloc__(self) -> None:
        free(self.starts)

    def write(self, spool: Spool, send: Callable[[bytes], object], trims: bint) -> None:
        self.steps, self.send = spool.contents(), send
        self._find_uses(spool.size(), trims)
        for s in range(self.count):
            step = cast(pointer(Step), self.steps + self.starts[s])
            if (step.kind != Kind.NOGOOD and not is_sum(step)) or self._last_use_of(step)[0]:
                self.domains.pulse.spend(size_of(step))
                self._step(step, s)
        self._end_line()
        self._flush()

    @cfunc
    def _find_uses(self, size: Int, trims: bint) -> void:
        position: Int = 0
        names: Int = 0
        while position < size:
            if not self.count & (self.count - 1):
                self.starts = cast(Ints, resized(self.starts, 16 * self.count + 8))
            step = cast(pointer(Step), self.steps + position)
            self.starts[self.count], self.count, names = position, self.count + 1, max(names, step.name + 1)
            position += size_of(step)
        self.last_uses = self.domains.arena.ints(2 * names)
        for s in range(self.count - 1, -1, -1):
            step = cast(pointer(Step), self.steps + self.starts[s])
            if step.kind == Kind.NOGOOD and not trims and not self._last_use_of(step)[0]:
                self._last_use_of(step)[0] = s + 1
            if step.kind != Kind.NOGOOD or self._last_use_of(step)[0]:
                for k in range(step.hints):
                    if (use := self._last_use(hints_in(step) + k)) != NULL and not use[0]:
                        use[0] = s + 1

    @cfunc
    @exceptval(check=False)
    def _last_use(self, hint: pointer[Hint]) -> Ints:
        return NULL if hint.by == By.SOURCE else self.last_uses + 2 * hint.number + (hint.by == By.SUM)

    @cfunc
    @exceptval(check=False)
    def _last_use_of(self, step: pointer[Step]) -> Ints:
        return self.last_uses + 2 * step.name + is_sum(step)

    @cfunc
    def _step(self, step: pointer[Step], s: Int) -> void:
        infers: bint = step.kind == Kind.ROOT or step.kind == Kind.CONTRADICTION
        if not infers or self.inferred > LONGEST:
            self._end_line()
        if step.kind == Kind.END or len(self.dropped) > LONGEST:
            self._drop()
        if infers and not self.inferred:
            self._put(b"infer")
        self.inferred += infers
        if is_sum(step):
            multiples = cast(pointer(Multiple), atoms_in(step))
            rows = self.cuts if step.kind == Kind.CUT and self.cuts else self.cycles
            self._flush()
            self.send(rows.sum(step.name, [(multiples[k].row, multiples[k].multiple) for k in range(step.atoms)]))
            return
        if step.kind == Kind.END:
            self._put(b"end")
            self.cycles.forget()
            if self.cuts:
                self.cuts.forget()
        elif step.kind == Kind.ASSUME:
            self._put(b"assume")
        elif step.kind == Kind.NOGOOD:
            self._put(b"nogood n")
            self._number(step.name)
        for k in range(step.atoms):
            self._atom(atoms_in(step)[k])
        if step.kind == Kind.NOGOOD:
            self._put(b" :")
        for k in range(step.hints):
            self._hint(hints_in(step) + k, s)
        if not infers:
            self._char(b"\n")

    @cfunc
    def _hint(self, hint: pointer[Hint], s: Int) -> void:
        if hint.by == By.SOURCE:
            if not self.sources[hint.number] or (hint.atom.x != FAILS and not self.variables[hint.atom.x]):
                return
            self._char(b" ")
            self._put(self.sources[hint.number])
        else:
            self._put(b" n" if hint.by == By.LEARNT else b" k")
            self._number(hint.number)
            if self._last_use(hint)[0] == s + 1:
                self._last_use(hint)[0] = -1
                self.dropped.append((b"n%d" if hint.by == By.LEARNT else b"k%d") % hint.number)
        if hint.by != By.LEARNT and hint.atom.x != FAILS:
            self._atom(hint.atom)

    @cfunc
    def _drop(self) -> void:
        self._end_line()
        if self.dropped:
            self._flush()
            self.send(b"drop %s\n" % b" ".join(self.dropped))
            self.dropped = []

    @cfunc
    def _end_line(self) -> void:
        if self.inferred:
            self._char(b"\n")
            self.inferred = 0

    @cfunc
    def _atom(self, atom: Atom) -> void:
        """A set of one word is given by the values that it has or by those that it lacks, whichever is shorter."""
        domains, x = self.domains, cast(Int, atom.x)
        end = domains.capacity(x) - 1
        self._char(b" ")
        self._put(self.variables[x])
        if self.stand_ins and x in self.stand_ins:
            self._flush()
            inside = partial(allows, atom.kind, atom.data, first_of(atom), last_of(atom))
            self.send(over_stand_in(self.stand_ins[x], inside))
            return
        if atom.kind < AMONG:
            self._char(b"=")
            if first_of(atom) <= end:
                self._range(x, first_of(atom), min(last_of(atom), end), atom.kind != AT_MOST, atom.kind != AT_LEAST)
            return
        w: Int = max(atom.kind, 0)
        has: Word = atom.data & span(0, end, w)
        lacks: Word = ~atom.data & span(0, end, w)
        positive: bint = atom.kind == AMONG and ends(has) <= ends(lacks)
        rest: Word = has if positive else lacks
        self._char(b"=" if positive else b"!")
        while rest:
            run: Word = rest & ~(rest + bit(ctz(rest)))  # the lowest bits that are next to each other
            self._range(x, 64 * w + ctz(run), 64 * w + ctz(run) + popcount(run) - 1, True, True)
            rest &= ~run
            if rest:
                self._char(b",")

    @cfunc
    def _range(self, x: Int, first: Int, last: Int, has_low: bint, has_high: bint) -> void:
        if has_low:
            self._number(self.domains.value(x, first))
        if first < last or not (has_low and has_high):
            self._put(b"..")
            if has_high:
                self._number(self.domains.value(x, last))

    @cfunc
    def _number(self, value: Int) -> void:
        digits = declare(char[24])
        count: Int = 0
        if value < 0:
            self._char(b"-")
        rest: Word = -value if value < 0 else value
        while rest or not count:
            digits[count], rest, count = 48 + rest % 10, rest // 10, count + 1
        for k in range(count):
            self.text[self.length + k] = digits[count - 1 - k]
        self.length += count

    @cfunc
    @exceptval(check=False)
    def _char(self, letter: char) -> void:
        self.text[self.length] = letter
        self.length += 1

    @cfunc
    def _put(self, word: bytes) -> void:
        """There is room afterwards for the rest of an atom."""
        if self.length > ROOM:
            self._flush()
        memcpy(self.text + self.length, cast(p_char, word), len(word))
        self.length += len(word)

    @cfunc
    def _flush(self) -> void:
        self.send(self.text[: self.length])
        self.length = 0


@cfunc
@exceptval(check=False)
def ends(members: Word) -> Int:
    """How many numbers it takes to write them as ranges."""
    return popcount(members & ~(members << 1 & members >> 1))


def allows(kind: Int, data: Word, first: Int, last: Int, a: Int) -> bool:
    return bool(first <= a <= last if kind < AMONG else a >> 6 != max(kind, 0) or data >> (a & 63) & 1)
