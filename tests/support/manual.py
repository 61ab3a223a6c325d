"""The pages of the manual, and their blocks of code."""

import re

from tests.support.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """Each with its language, and the file that the text before it says to save it as."""
    for before, language, body in re.findall(r"(?s)(.*?)^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M):
        name = re.search(r"Save this (?:one )?as\s`(.+?)`", before)
        yield language, body, name and name[1]
