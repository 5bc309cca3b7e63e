"""Where the rows of many runs go as they arrive: to memory, or to a Parquet file."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ._bodies import About, Body, Doubles, Stored, typed
from ._errors import optional, usage
from ._options import File

MAX_VALUES = 250_000_000


class Memory:
    """Keeps every row."""

    def __init__(self) -> None:
        self.columns: list[str] = []
        self.values = bytearray()

    def open(self, columns: list[str], rows: int) -> None:
        """Is told what will come."""
        if rows * len(columns) > MAX_VALUES:
            message = f"a table of {rows * len(columns)} values is beyond the limit of {MAX_VALUES}"
            raise usage(message, "ask for fewer rows, or write them to a Parquet file with `output`")
        self.columns = columns

    def write(self, block: bytes) -> None:
        """Takes whole rows."""
        self.values += block

    def body(self, about: About) -> Body:
        """All that came."""
        return Doubles(about | {"columns": self.columns}, self.values)


class Parquet:
    """Writes each block as a group of rows, and keeps none. The file takes its name when `stack` closes well."""

    def __init__(self, path: File, stack: ExitStack) -> None:
        if Path(path).suffix.lower() not in (".parquet", ".pq"):
            raise usage(f"cannot write `{path}`", "end its name in .parquet; for text, use the result's `format`")
        self.arrow, self.parquet = optional("pyarrow"), optional("pyarrow.parquet")
        self.path, self.stack, self.file = Path(path).resolve(), stack, stack.enter_context(replacing(path))
        self.columns: list[str] = []
        self.count = 0
        self.writer: Any = None

    def open(self, columns: list[str], rows: int) -> None:
        """Is told what will come."""
        self.columns = columns

    def write(self, block: bytes) -> None:
        """Takes whole rows."""
        rows = np.frombuffer(block, dtype="<f8").reshape(-1, len(self.columns))
        self._add([typed(self.columns, rows, index) for index in range(len(self.columns))])

    def copy(self, body: Body) -> None:
        """Takes a table that is whole."""
        self.columns = list(body.columns)
        self._add([body.array(index) for index in range(len(self.columns))])

    def body(self, about: About) -> Body:
        """All that came."""
        return Stored(about | {"columns": self.columns}, self.path, self.count)

    def _add(self, arrays: list[Any]) -> None:
        table = self.arrow.table(arrays, names=self.columns)
        if self.writer is None:
            self.writer = self.stack.enter_context(self.parquet.ParquetWriter(self.file, table.schema))
        if len(table):
            self.writer.write_table(table)
        self.count += len(table)


@contextmanager
def replacing(path: File) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` only when it is whole."""
    # The file behind a link is replaced, and not the link.
    target = Path(path).resolve()
    draft = target.with_name(f".epidtm-{secrets.token_hex(8)}.tmp")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "it is not a file that can be replaced")
        file = draft.open("xb")
    except OSError as error:
        remedy = "name a file that you may write, in a folder that exists"
        raise usage(f"cannot write `{path}`: {error.strerror}", remedy) from None
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
