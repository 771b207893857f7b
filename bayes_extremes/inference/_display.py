"""Tables for people, as plain text and for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Table:
    """Text for people. The first column names the row."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def __str__(self) -> str:
        lines = [self.columns, *self.rows]
        widths = [max(len(line[i]) for line in lines) for i in range(len(self.columns))]
        body = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([self.title, *body, self.note]).rstrip()


def labelled(name: str, unit: str | None) -> str:
    """A heading or axis label with its unit, where that is known."""
    return f"{name} ({unit})" if unit else name


def sentence(clauses: Iterable[str], unit: str | None) -> str:
    """Clauses as one sentence, which says so if their numbers have no known ``unit``."""
    text = "; ".join(filter(None, clauses))
    remark = "" if unit else " (values are in the unit of the data)"
    return text and f"{text[0].upper()}{text[1:]}{remark}."


def facts_table(title: str, facts: Mapping[str, str]) -> Table:
    """Names and their texts."""
    return Table(title, ["", ""], list(facts.items()))


def as_html(tables: Iterable[Table], warnings: Iterable[object] = (), headline: str = "") -> str:
    """For a notebook, the headline and warnings first. Users' text stays text."""

    def row(tag: str, cells: Sequence[str]) -> str:
        inner = (f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{''.join(inner)}</tr>" * any(cells)

    parts = [f"<p>{escape(headline)}</p>"] * bool(headline)
    parts += [f"<p><b>Warning</b> {escape(str(warning))}</p>" for warning in warnings]
    for table in tables:
        rows = row("th", table.columns) + "".join(row("td", cells) for cells in table.rows)
        parts += [f"<p><b>{escape(table.title)}</b></p>", f"<table>{rows}</table>"]
        parts += [f"<p><small>{escape(table.note)}</small></p>"] * bool(table.note)
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
