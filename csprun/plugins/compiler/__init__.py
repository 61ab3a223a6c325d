"""Compiles the methods of a user's heuristic to C, which does exactly what the interpreter would, or gives up.

`translation` turns a class into C, with `statements`, `expressions`, `calls` and `loops` for Python's syntax. That C
calls `runtime/`, where each call is a transaction. `library` builds, caches and loads it.

`runtime/` never runs the user's Python code, and logs each change of a list, a dict or an attribute. On anything
unusual it rolls the log back, and `engine/plugins/calling.py` has the interpreter make the call, so every exception is
the interpreter's own.

As a score runs, it notes whether it has read anything beside its own variable's data, and arithmetic follows whether a
value rises or falls with the search's counters. `engine/plugins/scoring.py` keeps the scores in a ranking while those
notes allow it. Weights are kept only for a plugin whose code names them, since without them the engine may revise in
its fastest order. If it asks for them after all, the search starts again with them.
"""
