"""A test's record as the store keeps it: to more digits than a logger has, and as whole numbers, which pack well."""

import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Mapping[str, NDArray[Any]]
DIGITS = 7  # of a column's usual reading: about what a 24-bit logger has of its whole range
_SAMPLED = 10_000  # readings are enough to tell their usual size
_EXACT = 2.0**53  # whole numbers up to this are exact as floats
_MOST_DECIMALS = 22  # powers of ten up to this are exact as floats


def _decimals(values: NDArray[Any]) -> int | None:
    """Return the decimals that a column needs, or None if it is not to be rounded. A wild reading changes nothing."""
    if values.dtype != np.float64:
        return None
    sizes = np.abs(values[:: len(values) // _SAMPLED + 1])
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes):
        return None
    decimals = DIGITS - 1 - math.floor(math.log10(np.median(sizes)))
    return decimals if 0 <= decimals <= _MOST_DECIMALS else None


def rounded(record: Record) -> Record:
    """Round away the digits that only arithmetic made, as in 0.09073099999999999. A clock keeps all of its own."""
    columns = dict(record)
    for name, values in record.items():
        if name != "time_s" and (decimals := _decimals(values)) is not None:
            columns[name] = np.round(values, decimals)
    return columns


def _whole_numbers(values: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Return a column in units of its last decimal, and that decimal. None if it would not come back the same."""
    decimals = _decimals(values)
    if decimals is None:
        return None
    whole = np.rint(values * 10.0**decimals)
    is_exact = np.abs(whole).max() < _EXACT and np.array_equal(whole / 10.0**decimals, values)
    return (whole.astype(np.int64), decimals) if is_exact else None


def packed_record(record: Record) -> bytes:
    """Encode a record as Parquet, with no loss. Whole numbers are kept as steps from one reading to the next."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = dict(record)
    decimals = {}
    for name, values in record.items():
        if found := _whole_numbers(values):
            columns[name] = found[0]
            decimals[name] = str(found[1])
    as_steps = {name: "DELTA_BINARY_PACKED" for name, values in columns.items() if values.dtype.kind == "i"}
    file = io.BytesIO()
    table = pa.table(columns, metadata=decimals)
    pq.write_table(table, file, compression="zstd", use_dictionary=False, column_encoding=as_steps)
    return file.getvalue()


def unpacked_record(content: bytes) -> Record:
    """Decode what `packed_record` gave."""
    import pyarrow.parquet as pq

    table = pq.ParquetFile(io.BytesIO(content)).read(use_threads=False)
    record = {name: table[name].to_numpy() for name in table.column_names}
    for name, decimals in (table.schema.metadata or {}).items():
        record[name.decode()] = record[name.decode()] / 10.0 ** int(decimals)
    return record
