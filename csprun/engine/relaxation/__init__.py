"""The linear relaxation: `rows` over `columns` go to HiGHS in `program`, whose duals give an exact `cut`."""
