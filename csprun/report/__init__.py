"""Tables, statistics and plots, from rows alone."""

TABLES = (
    *("summary", "instances", "families", "pairwise", "completions", "reduction", "ranking"),
    *("effects", "optima", "bounds", "anytime", "promise", "policies", "strategies", "propagators", "workers"),
    *("parameter", "selection", "rule"),
    *("paper-1", "paper-2", "paper-2-problems", "paper-2-pairs", "paper-3", "paper-4", "paper-4-ranking", "paper-5"),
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
