"""One self-contained HTML page, with the plots and with tables that sort."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template

from csprun.report.table import Cell, Table


def _cell(cell: Cell) -> str:
    text = f"<b>{escape(cell.text)}</b>" if cell.best else escape(cell.text)
    return f"<td>{text}</td>" if cell.value is None else f'<td class="n" data-v="{cell.value}">{text}</td>'


def _rows(rows: Sequence[Sequence[Cell]]) -> str:
    return "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)


def _paragraphs(style: str, texts: Sequence[str]) -> str:
    return "\n".join(f'<p class="{style}">{escape(text)}</p>' for text in texts)


def _table(table: Table) -> str:
    header = "".join(
        f'<th class="{"n" * right}"><button>{escape(name)}</button></th>'
        for name, right in zip(table.header, table.numeric)
    )
    body = len(table.rows) - table.totals
    grid = f"<thead><tr>{header}</tr></thead><tbody>{_rows(table.rows[:body])}</tbody>"
    grid += f"<tfoot>{_rows(table.rows[body:])}</tfoot>"
    return f'<div class="scroll"><table>{grid}</table></div>{_paragraphs("note", table.notes)}'


def page(
    title: str, about: str, parts: Mapping[str, Sequence[Table] | bytes], alarms: Sequence[str], warnings: Sequence[str]
) -> str:
    """A part is a table's blocks, or a plot as SVG."""
    sections = []
    for name, part in parts.items():
        if isinstance(part, bytes):
            source = f"data:image/svg+xml;base64,{b64encode(part).decode()}"
            content = f'<h2>{name.capitalize()} plot</h2><img alt="{name} plot" src="{source}">'
        else:
            content = "\n".join(f"<h2>{escape(table.heading)}</h2>{_table(table)}" for table in part)
        sections.append(f'<section id="{name.replace(" ", "-")}">{content}</section>')
    return Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(title),
        about=escape(about),
        alarms=_paragraphs("alarm", alarms),
        warnings=_paragraphs("warning", warnings),
        links=" ".join(f'<a href="#{name.replace(" ", "-")}">{name}</a>' for name in parts),
        sections="\n".join(sections),
    )
