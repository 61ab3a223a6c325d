"""Draws small networks in which presolve finds much to do."""

import random

import csprun
from tests.support.drawing import Draw
from tests.support.helpers import intensions


def flat(domains, constraints, goal="satisfy"):
    declared = [f"var {{{','.join(map(str, values))}}}: {x} :: output_var;" for x, values in domains.items()]
    text = [*declared, *(f"constraint {each};".replace("'", "") for each in constraints), f"solve {goal};"]
    return csprun.parse("\n".join(text))


def entangled(seed):
    """Affine pairs, negations and repeated definitions, among sums and clauses."""
    draw = random.Random(seed)
    numbers, booleans, constraints, tests = list("wxyz"), list("abcde"), [], []

    def test():
        scope = draw.choices(numbers + booleans[:1], k=draw.randint(1, 3))
        return draw.choice(["le", "eq", "ne"]), [draw.choice([-2, -1, 1, 1]) for _ in scope], scope, draw.randint(-2, 2)

    for _ in range(draw.randint(1, 2)):
        factors = [draw.choice([1, -1]), draw.choice([1, -1, -1, 2])]
        constraints.append(f"int_lin_eq({factors},{draw.sample(numbers + booleans[:1], 2)},{draw.randint(-1, 1)})")
    constraints += [f"{draw.choice(['bool_not', 'bool_eq'])}({','.join(draw.sample(booleans, 2))})"] * (seed % 2)
    for _ in range(3):
        name, factors, scope, constant = draw.choice(tests) if tests and draw.random() < 0.6 else test()
        if draw.random() < 0.4:
            factors, constant = [-factor for factor in factors], -constant - (name == "le")
        tests.append(({"le": "le"}.get(name) or draw.choice(["eq", "ne"]), factors, scope, constant))
        truth = draw.choice([*booleans, "true", "false"])
        constraints.append("int_lin_{}_reif({},{},{},{})".format(*tests[-1], truth))
    clause = draw.sample(booleans, 2), draw.sample(booleans, 1)
    constraints += [f"bool_clause_reif({clause[0]},{clause[1]},{draw.choice([*booleans, 'true'])})" for _ in range(2)]
    draw.shuffle(constraints)
    return flat(dict.fromkeys(numbers, range(-1, 2)) | dict.fromkeys(booleans, range(2)), constraints)


def tied(seed, kind, objective=False):
    """A constraint of that kind, twice, over variables of which some are fixed, equal or affine."""
    draw = Draw(f"tied {kind} {seed}", 5)
    draw.domains |= {name: list(range(-2, 4)) for name in draw.sample(draw.names, 3)}
    ties = []
    for _ in range(draw.randint(1, 2)):
        x, y = draw.sample(draw.names, 2)
        forms = [f"eq({x},{y})"] * 3 + [f"eq({x},{draw.randint(0, 2)})"] * 2
        ties.append(draw.choice([*forms, f"eq({x},add({y},1))", f"eq(add({x},{y}),1)", f"eq({x},mul(2,{y}))"]))
    constraints = [getattr(draw, kind)()] * 2 + [intensions(tie) for tie in ties]
    draw.shuffle(constraints)
    return draw.network("\n".join(constraints), draw.objective() if objective else "")
