"""Shows a result at a prompt and in a notebook. Nothing here imports matplotlib."""

from collections.abc import Mapping, Sequence
from html import escape
from numbers import Integral, Real

from kabelab_schemas.findings import Finding
from kabelab_schemas.text.terms import glossary, label, unit_of

DIGITS = 4  # a load cell resolves no more
LINE_WIDTH = 100  # characters: a repr leaves out the values that would take it past this
_PLAIN_FROM = 10**DIGITS - 0.5  # from here on, "g" would write 12345 as 1.234e+04


def _number(value: Real) -> str:
    if isinstance(value, Integral):
        return str(value)
    number = float(value)
    if abs(number) >= _PLAIN_FROM:
        return f"{number:.0f}"
    return f"{number:.{DIGITS}g}"


def short_repr(name: str, values: Mapping[str, object]) -> str:
    """Write values on one line, as `Name(p_y_kn=3.142, side='positive')`, without None. Give the chief ones first."""
    shown: list[str] = []
    for key, value in values.items():
        if value is None:
            continue
        text = _number(value) if isinstance(value, Real) else " ".join(repr(value).splitlines())
        entry = f"{key}={text}"
        if shown and len(f"{name}({', '.join(shown)}, {entry}, ...)") > LINE_WIDTH:
            shown.append("...")
            break
        shown.append(entry)
    return f"{name}({', '.join(shown)})"


def _table_row(name: str, value: object) -> str:
    """Write one value's row. A name may be `table/name`, where that table gives it a label of its own."""
    within, _, column = name.rpartition("/")
    known = name in glossary() or column in glossary()
    meaning = label(column, within=within) if known else ""
    text = str(value)
    if isinstance(value, Real):
        text = f"{_number(value)} {unit_of(column)}".strip()
    shown_name = column if known else name
    return f"<tr><th>{escape(shown_name)}</th><td>{escape(meaning)}</td><td>{escape(text)}</td></tr>"


def html_view(values: Mapping[str, object], findings: Sequence[Finding] = (), title: str = "") -> str:
    """Return a table of each value's name, label and amount with its unit, and then the findings. None is left out."""
    lines = ["<table>"]
    if title:
        lines.append(f"<caption>{escape(title)}</caption>")
    for name, value in values.items():
        if value is not None:
            lines.append(_table_row(name, value))
    lines.append("</table>")
    for found in findings:
        lines.append(f"<p><b>{escape(found.severity)}</b>: {escape(found.message())}</p>")
    return "\n".join(lines)
