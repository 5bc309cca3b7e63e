"""Users' tables: a file, a DataFrame, or columns by name."""

import csv
import datetime
import io
import os
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

import numpy as np

from . import _native
from ._errors import usage
from ._options import File


class Columns(Protocol):
    """What a DataFrame, a dictionary of lists and a `Table` have in common."""

    def keys(self) -> Iterable[Any]: ...
    def __getitem__(self, name: Any, /) -> Any: ...


Data: TypeAlias = File | Columns


def content(data: Data, name: str = "data") -> tuple[str, bytes]:
    """The name and content of a file that holds the table, for the one reader that all tables go through."""
    if isinstance(data, str | os.PathLike):
        return os.fspath(data), _native.read_table(data)
    # An index that only numbers the rows has neither a name nor labels.
    index: Any = getattr(data, "index", None)
    if hasattr(index, "names") and (any(index.names) or index.dtype.kind not in "iu"):
        data = data.reset_index()  # type: ignore[attr-defined]
    columns = _columns(data)
    text = io.StringIO()
    rows = zip(*(map(_cell, column) for column in columns.values()), strict=True)
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    return name, text.getvalue().encode()


def numbers(data: Columns) -> tuple[list[str], bytes]:
    """The headings, and the rows as doubles."""
    columns = {}
    for name, column in _columns(data).items():
        try:
            columns[name] = np.asarray(column, dtype="<f8")
        except (TypeError, ValueError) as error:
            raise usage(f"the column `{name}` is not all numbers: {error}", "remove it, or mend it") from None
        if not np.isfinite(columns[name]).all():
            row = np.isfinite(columns[name]).argmin()
            raise usage(f"a value of `{name}` is missing at position {row}", "fill it in, or remove the row")
    return list(columns), np.column_stack(list(columns.values())).tobytes()


def _columns(data: Columns) -> dict[str, Any]:
    remedy = "give a file's name, a DataFrame, or a dictionary of lists of one length"
    if not hasattr(data, "keys"):
        raise usage(f"a {type(data).__name__} is not a table", remedy)
    # A column of pandas' keeps its own kinds of date and of missing value.
    columns = {str(name): data[name] for name in data.keys()}  # noqa: SIM118
    columns = {name: own if hasattr(own, "dtype") else np.array(own, dtype=object) for name, own in columns.items()}
    for name, column in columns.items():
        if column.ndim != 1:
            raise usage(f"`{name}` is not one column", remedy)
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1 or 0 in lengths:
        raise usage("the columns differ in length" if len(lengths) > 1 else "the table is empty", remedy)
    return columns


def _cell(value: Any) -> str:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[s]").item()
    text = str(value)
    if value is None or not isinstance(value, str) and text in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return text
