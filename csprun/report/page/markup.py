"""Tables and pictures as HTML. All text passes through `escape`."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape

from csprun.report.table import Cell, Table

# By how a heading starts.
_MEANINGS = {
    "solved rates": "The sum, over the families, of the instances solved ÷ those that any configuration solved",
    "solved by seed": "The fewest and the most instances solved under one seed",
    "solved": "Instances solved. In brackets, how many there are",
    "ast": "The total cost over the instances that all solved. In brackets, how many those are",
    "tt": "The total cost over the instances that any solved, an unsolved run counting at its limit",
    "nodes": "The mean number of decisions, over the instances that all solved",
    "PAR2": "The mean cost, an unsolved run counting at twice its limit",
    "A wins": "Families in which A solves more, or as many at less cost",
    "B wins": "Families in which B solves more, or as many at less cost",
    "optima proved": "Instances solved to a proved optimum",
    "best bounds": "Instances on which no other configuration found a better objective value",
    "primal integral": "The mean area under the gap to the best known value. Less is better",
    "Borda": "A point for each rival with a worse answer, and a share by speed for an equal one",
    "p": "The chance of so large a difference if there were none",
}


def paragraphs(style: str, texts: Sequence[str]) -> str:
    return "\n".join(f'<p class="{style}">{escape(text)}</p>' for text in texts)


def definitions(facts: Mapping[str, str]) -> str:
    return "".join(f"<dt>{escape(name)}</dt><dd>{escape(fact)}</dd>" for name, fact in facts.items())


def _cell(cell: Cell) -> str:
    text = f"<b>{escape(cell.text)}</b>" if cell.best else escape(cell.text)
    if cell.value is None:
        return f'<td data-order="{escape(cell.text)}">{text}</td>'
    return f'<td class="n" data-order="{cell.value if cell.value == cell.value else 1e300}">{text}</td>'


def _rows(shown: Table, numbers: range) -> str:
    lines = []
    for number in numbers:
        if caption := shown.captions.get(number):
            lines.append(f'<tr><td colspan="{len(shown.header)}"><i>{escape(caption)}</i></td></tr>')
        lines.append(f"<tr>{''.join(map(_cell, shown.rows[number]))}</tr>")
    return "\n".join(lines)


def _heading(name: str, numeric: bool) -> str:
    meaning = next((text for start, text in _MEANINGS.items() if f"{name} ".startswith(f"{start} ")), "")
    title = meaning and f' title="{escape(meaning)}"'
    return f'<th class="{"n" * numeric}"{title}>{escape(name)}</th>'


def table(shown: Table) -> str:
    header, body = "".join(map(_heading, shown.header, shown.numeric)), len(shown.rows) - shown.totals
    grid = f"<thead><tr>{header}</tr></thead><tbody>{_rows(shown, range(body))}</tbody>"
    grid += f"<tfoot>{_rows(shown, range(body, len(shown.rows)))}</tfoot>" * bool(shown.totals)
    caption = f"<h3>{escape(shown.heading)}</h3>"
    return f'{caption}<div class="scroll"><table class="given">{grid}</table></div>{paragraphs("note", shown.notes)}'


def picture(name: str, svg: bytes) -> str:
    return f'<img alt="{escape(name)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
