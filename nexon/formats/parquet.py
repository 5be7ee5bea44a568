"""The rows of a Parquet file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.delimited import Row
from nexon.formats.sizes import check_cells, read_whole
from nexon.formats.text import check_unpacked
from nexon.formats.workbook import as_text
from nexon.limits import MAX_CELLS, MAX_EXPORT_BYTES, MAX_TABLE_BYTES


class Parquet:
    def __init__(self, path: PathLike) -> None:
        import pyarrow.parquet as pq

        self.name, self._content = str(path), read_whole(path).getvalue()
        with self._explained():
            self._file = pq.ParquetFile(io.BytesIO(self._content))
        self.height, self.width = self._file.metadata.num_rows, self._file.metadata.num_columns
        self.titles: list[str] = self._file.schema_arrow.names

    @contextmanager
    def _explained(self) -> Iterator[None]:
        import pyarrow as pa

        try:
            yield
        except (pa.ArrowException, OSError) as error:
            raise InputError(
                f"{self.name} is damaged or cut short ({error}). Download or copy it again."
            ) from None

    def _check_size(self, limit: int) -> int:
        """The size of its text once decoded, which must be within `limit`. Repeats are stored once."""
        import pyarrow as pa
        import pyarrow.compute as pc
        import pyarrow.parquet as pq

        meta = self._file.metadata
        stored = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
        check_unpacked(self.name, stored, MAX_TABLE_BYTES)
        texts = [column.path for column in self._file.schema if column.physical_type == "BYTE_ARRAY"]
        coded = pq.ParquetFile(io.BytesIO(self._content), read_dictionary=texts)
        size = 0
        for batch in coded.iter_batches(columns=texts) if texts else ():
            for column in batch.columns:
                if pa.types.is_dictionary(column.type):
                    size += pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
            check_unpacked(self.name, size, limit)
        return size

    def read_whole(self) -> Iterator[Row]:
        """The header and the rows, with the row names that pandas may have kept."""
        check_cells(self.name, self.height, self.width)
        with self._explained():
            self._check_size(MAX_TABLE_BYTES)
            frame = self._file.read().to_pandas(integer_object_nulls=True)
        # pandas keeps row names in the index, and an index of its own making is a plain range with no name.
        if frame.index.names != [None] or not np.array_equal(frame.index, np.arange(len(frame))):
            names = [level or "" for level in frame.index.names]
            frame = frame.reset_index(names=names, allow_duplicates=True)
        gaps = frame.isna().to_numpy()
        yield 0, [str(column) for column in frame.columns]
        for index, row in enumerate(frame.itertuples(index=False, name=None)):
            yield (
                index + 1,
                ["" if gap else as_text(cell) for cell, gap in zip(row, gaps[index], strict=True)],
            )

    def stream(self) -> Iterator[Row]:
        """The header and the rows, a few at a time."""
        yield 0, self.titles
        if self.height > MAX_CELLS:
            check_cells(self.name, self.height, self.width)
        number = 1
        with self._explained():
            row_bytes = 64 * self.width + self._check_size(MAX_EXPORT_BYTES) // max(self.height, 1)
            for batch in self._file.iter_batches(batch_size=1 + 2**24 // row_bytes):
                rows = zip(*map(_texts, batch.columns), strict=True)
                yield from enumerate(map(list, rows), number)
                number += batch.num_rows


def _texts(column: Any) -> list[str]:
    return column.cast("string").fill_null("").to_numpy(zero_copy_only=False).tolist()
