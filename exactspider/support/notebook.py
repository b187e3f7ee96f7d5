"""HTML for values shown in a notebook. Everything passed in is text, and is escaped."""

from collections.abc import Iterable
from html import escape


def html_table(heading: Iterable[object], rows: Iterable[Iterable[object]], note: str = "") -> str:
    """Write a table, with a `note` under it."""

    def line(tag: str, cells: Iterable[object]) -> str:
        opening = f'<{tag} style="text-align: left">'
        return f"<tr>{''.join(f'{opening}{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    table = f"<table><thead>{line('th', heading)}</thead><tbody>{body}</tbody></table>"
    return f"{table}<p>{escape(note)}</p>" if note else table
