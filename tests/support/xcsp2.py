"""Instances in XCSP 2, with their numbers of solutions."""

XCSP2 = """<?xml version="1.0"?>
<instance>
<presentation name="?" format="XCSP 2.1"/>
<domains nbDomains="1"><domain name="D" nbValues="4">0 1..3</domain></domains>
<variables nbVariables="3"><variable name="A" domain="D"/><variable name="B" domain="D"/><variable name="C" domain="D"/></variables>
<relations><relation name="R" arity="2" semantics="supports">0 1|1 2|
2 3</relation><relation name="N" arity="1" semantics="conflicts">0|2</relation><relation name="E" arity="2" semantics="conflicts"/></relations>
<predicates><predicate name="P"><parameters>int X0 int X1 int X2</parameters>
<expression><functional>gt (abs(sub(X0,X1)),X2)</functional></expression></predicate></predicates>
<constraints>{}</constraints>
</instance>"""


def xcsp2(reference, scope="A B C", parameters=None):
    inner = "" if parameters is None else f"<parameters>{parameters}</parameters>"
    return XCSP2.format(f'<constraint name="C0" scope="{scope}" reference="{reference}">{inner}</constraint>')


XCSP2_CASES = [
    (xcsp2("R", "A B"), lambda a, b, c: b == a + 1),
    (xcsp2("N", "C"), lambda a, b, c: c % 2),
    (xcsp2("E", "A C"), lambda a, b, c: True),
    (xcsp2("P", "A C", "C A 1"), lambda a, b, c: abs(a - c) > 1),
    (xcsp2("global:alldifferent"), lambda a, b, c: len({a, b, c}) == 3),
    (xcsp2("global:allDifferent", parameters="[A B 2]"), lambda a, b, c: len({a, b, 2}) == 3),
    (
        xcsp2("global:weightedSum", parameters="[{2 A} {-1 B} {/var C /coef 3}] <ge/> 9"),
        lambda a, b, c: 2 * a - b + 3 * c >= 9,
    ),
    (xcsp2("global:element", parameters="A [B 2] C"), lambda a, b, c: a in (1, 2) and [b, 2][a - 1] == c),
    (
        xcsp2("global:cumulative", parameters="[{A 2 <nil/> 1} {<nil/> 1 B 1}] 1"),
        lambda a, b, c: not a <= b - 1 < a + 2,
    ),
    (xcsp2("global:cumulative", parameters="[{A 1 B 1} {0 <nil/> C 2}] 2"), lambda a, b, c: b == a + 1 and a >= c),
]
