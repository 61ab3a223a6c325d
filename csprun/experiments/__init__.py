"""An experiment is one TOML file: instances, configurations, tables, figures and claims."""

from pathlib import Path

SIZES = ("quick", "full", "paper")  # which every experiment has
ALL_SIZES = ("quick", "full", "long", "wide", "paper")
PAPERS = {path.stem: path for path in sorted((Path(__file__).parent / "papers").glob("*.toml"))}
