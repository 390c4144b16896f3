"""Reads a Parquet file's rows, a batch at a time. It needs pyarrow, which is an extra."""

import json
import math
from datetime import date
from typing import IO, Any

from core.formats.tables.compression import too_large
from core.formats.tables.table import Rows, Typed
from core.support.errors import MarketError, UnavailableError
from core.support.interruption import checkpoint

PARQUET = b"PAR1"
BATCH_ROWS = 4096


def parquet_rows(stream: IO[bytes], limit: int) -> Rows:
    """Yield the columns' names and then each row, as text. A nested column is named as pandas would: `price.close`."""
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise UnavailableError("this is a Parquet file, which needs pyarrow: pip install 'clum[parquet]'") from None
    try:
        file = parquet.ParquetFile(stream)
        if sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups)) > limit:
            raise too_large(limit)
        yield 0, file.schema_arrow.empty_table().flatten().column_names
        done = 0
        for batch in file.iter_batches(BATCH_ROWS, use_threads=False):
            checkpoint(done, file.metadata.num_rows)
            columns = [_cells(column) for column in pyarrow.Table.from_batches([batch]).flatten().columns]
            yield from enumerate(map(list, zip(*columns, strict=True)), done + 1)
            done += batch.num_rows
    except MarketError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError):
        raise MarketError("this Parquet file is damaged or cut short") from None


def _cells(column: Any) -> list[str]:
    import pyarrow

    if pyarrow.types.is_timestamp(column.type):  # Python's times hold no nanoseconds. Stored times are in UTC.
        column = column.cast(pyarrow.timestamp("us"), safe=False)
    return [_cell(value) for value in column.to_pylist()]


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list | dict):
        return json.dumps(value, default=str)
    if isinstance(value, bytes):
        return "0x" + value.hex()
    return Typed(value.isoformat() if isinstance(value, date) else value)
