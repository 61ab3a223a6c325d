"""Local search on the violations of constraints. It only suggests values: the engine checks them.

`formulas` states each constraint, `definitions` finds the variables that others determine, `graph` makes the `nodes`
that evaluate all that, and `walk` moves the rest of the variables.
"""
