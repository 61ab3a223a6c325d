"""Tables, statistics and plots, from rows alone."""

TABLES = (
    *("summary", "instances", "families", "pairwise", "completions", "reduction", "ranking"),
    *("effects", "optima", "bounds", "anytime", "promise", "policies", "strategies", "propagators"),
    *("parameter", "selection", "rule"),
)
PLOTS = (
    "cactus",
    "scatter",
    "profile",
    "difficulty",
    "effects",
    "bounds",
    "gap",
    "promise",
    "cost",
    "correlation",
    "policies",
    "explained",
    "parameter",
)
FORMATS = {"text": [".txt"], "markdown": [".md", ".markdown"], "latex": [".tex", ".latex"], "csv": [".csv"]}
