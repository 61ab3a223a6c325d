"""A heuristic's class as a C file, with a function for each method that the search calls often."""

import collections
import inspect
import random
from types import FunctionType
from typing import Any, NamedTuple

from csprun.plugins.api import HOT_METHODS, overridden
from csprun.plugins.compiler import expressions
from csprun.plugins.compiler.calls import method_of
from csprun.plugins.compiler.code import SELF, Body, Site, Slow, Unit, Value

_ARGUMENTS = {"i": "integer({})", "b": "boolean({})", "o": "object((PyObject *){})"}
_START = """#include "runtime.h"
void start(PyObject **constants) {
    default_dict = (PyTypeObject *)constants[0], counter = (PyTypeObject *)constants[1];
    generator = (PyTypeObject *)constants[2];
}
"""
_ENTRY = """
PyObject *plugin_{name}(Bridge *c, Instance *m, Int p, Int q, Int r) {{
    Value {variables};
    PyObject *returned;
    begin(c, -1);
    {lines}
    if ((returned = answer(c, {result}))) return returned;
    c->site = {end};
give_up:
    roll_back(c);
    return NULL;
wiped_out:
    return answer(c, boolean(0));
}}
"""
_SCORER = """
Int plugin_{name}(Bridge *c, Instance *m, Int *variables, Int count, Scores *scores) {{
    Int k;
    for (k = 0; k < count; k++) {{
    Int p = variables[k];
    Value {variables};
    begin(c, p);
    {lines}
    if (RARELY(!record_score(c, scores, p, {result}))) {{ c->site = {end}; goto give_up; }}
    }}
    return count;
give_up:
    roll_back(c);
    return k;
}}
"""


class Translation(NamedTuple):
    text: str
    methods: list[str]  # those that have a function
    constants: list[Any]
    memos: int
    sites: list[Site]
    scored_attributes: frozenset[str]


def translate(user: type) -> Translation:
    unit, functions, attributes = Unit(user, expressions.value), {}, frozenset[str]()
    for kind in collections.defaultdict, collections.Counter, random.Random:
        unit.constant(kind)
    for name in filter(HOT_METHODS.__contains__, overridden(user)):
        body, method = Body(unit, name), inspect.getattr_static(user, name)
        code = getattr(method, "__code__", None)
        body.place = (code.co_filename, code.co_firstlineno) if code else ("", 0)
        try:
            functions[name] = _function(body, method)
        except Exception as error:  # a guess can meet any object of the user's
            body.site(str(error) if isinstance(error, Slow) else f"it could not be translated: {error!r}")
        attributes |= body.attributes if name == "score" else set()
    text = _START + "".join(functions.values())
    return Translation(text, list(functions), unit.constants, len(unit.memos), unit.sites, attributes)


def _function(body: Body, method: object) -> str:
    if not isinstance(method, FunctionType):
        raise Slow("it is not a plain function")
    arguments = [Value(_ARGUMENTS[kind].format(name)) for kind, name in zip(HOT_METHODS[body.method], "pqr")]
    result = method_of(body, SELF, body.method, method, True)(arguments, {})
    return (_SCORER if body.method == "score" else _ENTRY).format(
        name=body.method,
        variables=", ".join(f"v{number}" for number in range(1, body.variables + 1)),
        lines="\n    ".join(body.lines),
        result=result,
        end=body.site(),
    )
