"""A DataFrame's rows, put into a worksheet that XlsxWriter has laid out.

XlsxWriter takes one cell at a time, which for a lab of thousands of tests is most of a run. Arrow writes a whole
column's cells at once. The markup is that of ECMA-376, part 1, 18.3.1.4.
"""

import re
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

LONGEST_TEXT = 32_767  # Excel refuses a workbook with a longer cell
# XML cannot hold control characters. Excel writes them as _x0001_, so text of that shape must be protected too.
_TO_BE_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_COLUMN_STYLE = re.compile(r'<col min="(\d+)" max="(\d+)"[^>]*? style="(\d+)"')


def _as_xml(text: str) -> str:
    return _TO_BE_CODED.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(text[:LONGEST_TEXT]))


def _joined(*parts: str | pa.Array) -> pa.Array:
    """Empty where any part is."""
    return pc.binary_join_element_wise(*parts, "")


def _cells(values: pd.Series, letter: str, rows: pa.Array, style: str) -> pa.Array:
    if pd.api.types.is_bool_dtype(values):
        opening, closing = 't="b"><v>', "</v></c>"
        texts = pa.array(values).cast(pa.int8()).cast(pa.string())
    elif pd.api.types.is_numeric_dtype(values):
        opening, closing = f's="{style}"><v>', "</v></c>"
        texts = pa.array(values, from_pandas=True).cast(pa.string())
    else:
        opening, closing = 't="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
        codes, distinct = values.factorize()
        texts = pa.array([_as_xml(text) for text in distinct], pa.string()).take(pa.array(codes, mask=codes < 0))
    return _joined(f'<c r="{letter}', rows, f'" {opening}', texts, closing).fill_null("")


def with_rows(worksheet: bytes, frame: pd.DataFrame) -> bytes:
    """The worksheet's XML, which has only its row of headings, with the frame below that."""
    if frame.empty:
        return worksheet
    xml = worksheet.decode()
    styles: dict[int, str] = {}
    for first, last, style in _COLUMN_STYLE.findall(xml):
        styles |= dict.fromkeys(range(int(first) - 1, int(last)), style)
    rows = pa.array(np.arange(2, len(frame) + 2)).cast(pa.string())
    columns = [
        _cells(frame[name], xl_col_to_name(at), rows, styles.get(at, "0")) for at, name in enumerate(frame.columns)
    ]
    body = "".join(_joined('<row r="', rows, '">', *columns, "</row>").to_pylist())
    last_cell = f"{xl_col_to_name(len(columns) - 1)}{len(frame) + 1}"
    xml = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"', xml, count=1)
    return xml.replace("</sheetData>", f"{body}</sheetData>", 1).encode()
