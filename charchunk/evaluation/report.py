"""The report: one HTML page that needs no script and no other file."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape

from matplotlib.figure import Figure

from charchunk.evaluation.curve import Curve
from charchunk.evaluation.figures import Figures
from charchunk.evaluation.plots import curves_figure, reliability_figure, render
from charchunk.evaluation.tables import Cell, Marked, Table, error_tables, notes, tables
from charchunk.version import __version__

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .5rem; }
p, footer { color: #555; font-size: .9rem; max-width: 48rem; }
footer { margin-top: 2.5rem; }
img { width: 100%; }
section > div { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; text-align: right; white-space: pre; vertical-align: top; }
thead tr:last-child { border-bottom: 1px solid #1a1a1a; }
tbody tr:nth-child(even) { background: #f5f5f5; }
.words { text-align: left; }
.context { text-align: left; white-space: normal; min-width: 18rem; overflow-wrap: anywhere; }
mark { background: #ffe9a8; font-weight: 600; }
@media print { section { break-inside: avoid; } }
"""
_CURVES = (
    "Precision against recall, down the ranked list. Panel b spreads out the highest recalls; "
    "its bars are 95% intervals, and a cross ends a list that cannot reach them all."
)
_RELIABILITY = (
    "Candidates are grouped by the probability given to them. If the probabilities were right, "
    "the points would lie on the grey line; above it, true mentions are scored too low."
)


def report_page(results: Sequence[Figures], curves: Sequence[Curve | None]) -> str:
    title = escape(f"Evaluation of {', '.join(result['name'] for result in results)}")
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{title}</h1>
{"".join(_sections(results, curves))}
<footer>Made by charchunk {__version__}.</footer>
</body>
</html>
"""
    return page.encode("utf-8", "replace").decode()


def _sections(results: Sequence[Figures], curves: Sequence[Curve | None]) -> Iterator[str]:
    for result in results:
        if warning := result["training_warning"]:
            yield f"<p><strong>Warning:</strong> {escape(warning)}.</p>\n"
    for note in notes(results):
        yield f"<p><strong>Note:</strong> {escape(note)}</p>\n"
    if any(curves):
        yield _picture("Precision and recall", curves_figure(results, curves), _CURVES)
    yield from map(_table, tables(results))
    if any(result["reliability"] for result in results):
        yield _picture("Reliability", reliability_figure(results), _RELIABILITY)
    yield from map(_table, error_tables(results))


def _section(title: str, body: str, caption: str) -> str:
    below = f"<p>{escape(caption)}</p>" if caption else ""
    return f"<section><h2>{escape(title)}</h2>\n{body}\n{below}</section>\n"


def _picture(title: str, figure: Figure, caption: str) -> str:
    source = f"data:image/svg+xml;base64,{b64encode(render(figure, 'svg')).decode()}"
    return _section(title, f'<img alt="Plot: {title}" src="{source}">', caption)


def _table(table: Table) -> str:
    def row(cells: Sequence[Cell], tag: str) -> str:
        worded = (_cell(cell, tag, number in table.worded) for number, cell in enumerate(cells))
        return f"<tr>{''.join(worded)}</tr>\n"

    head = "".join(row(cells, "th") for cells in (table.above, table.header) if cells)
    body = "".join(row(cells, "td") for cells in table.rows)
    grid = f"<div><table>\n<thead>{head}</thead>\n<tbody>{body}</tbody></table></div>"
    return _section(table.title, grid, table.caption)


def _cell(cell: Cell, tag: str, is_worded: bool) -> str:
    if isinstance(cell, Marked):
        before, text, after = map(escape, cell)
        return f'<td class="context">{before}<mark>{text}</mark>{after}</td>'
    opening = f'<{tag} class="words">' if is_worded else f"<{tag}>"
    return f"{opening}{escape(cell)}</{tag}>"
