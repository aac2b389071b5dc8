"""A pandas frame on its way into Spark and back. PandasFrames.java is the other side."""

from __future__ import annotations

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qstress import _dtypes
from qstress._errors import InvalidJobError

# The name under which pandas stores an index. No model is given such a column.
POSITION = "__index_level_99__"
NO_VALUE = np.iinfo(np.int64).min
CELLS_PER_PART = 1 << 21
LEAST_PART = 10_000
LENGTHS = struct.Struct("<ii")
WHOLE_TYPES = {1: "tinyint", 2: "smallint", 4: "int", 8: "bigint"}


@dataclass
class _Column:
    """Spark's type, the values (doubles, longs or texts), and what a worker needs to restore the pandas type."""

    type: str
    values: np.ndarray
    pandas: dict[str, Any]


def write(frame: pd.DataFrame, file: Path, cores: int) -> None:
    names = [str(name) for name in frame.columns]
    if isinstance(frame.columns, pd.MultiIndex) or len({name.lower() for name in names}) < len(names):
        raise InvalidJobError(
            "Cannot use this frame: its columns need plain names that differ by more than case. Rename them."
        )
    columns = [_column(frame.iloc[:, place]) for place in range(len(names))]
    columns.append(_Column("bigint", np.arange(len(frame), dtype=np.int64), {"dtype": ""}))
    size = max(1, min(CELLS_PER_PART // len(columns), max(LEAST_PART, -(-len(frame) // cores))))
    starts = range(0, len(frame), size)
    entries = [
        {"name": name, "type": own.type, "pandas": json.dumps(own.pandas)}
        for name, own in zip([*names, POSITION], columns)
    ]
    with file.open("wb") as out:
        out.write(_packet({"columns": entries, "parts": len(starts)}, b""))
        for start in starts:
            parts = [_cells(column.values[start : start + size]) for column in columns]
            header = {"rows": min(size, len(frame) - start), "texts": [texts for texts, _ in parts]}
            out.write(_packet(header, b"".join(cells for _, cells in parts)))


def _packet(header: dict[str, Any], body: bytes) -> bytes:
    text = json.dumps(header).encode()
    return LENGTHS.pack(len(text), len(body)) + text + body


def _cells(values: np.ndarray) -> tuple[list[str], bytes]:
    if values.dtype != object:
        return [], values.astype(values.dtype.newbyteorder("<")).tobytes()
    codes, texts = pd.factorize(values)
    return list(texts), np.where(codes < 0, NO_VALUE, codes).astype("<i8").tobytes()


def _column(series: pd.Series) -> _Column:
    dtype = series.dtype
    if _dtypes.is_arrow(dtype):
        native, note = _dtypes.without_arrow(series)
        plain = _column(native.rename(str(series.name)))
        return _Column(plain.type, plain.values, {**plain.pandas, **note})
    if isinstance(dtype, pd.SparseDtype):
        return _column(pd.Series(np.asarray(series), name=series.name))
    if isinstance(dtype, pd.CategoricalDtype):
        return _categories(series, dtype)
    content = pd.api.types.infer_dtype(series)
    was: dict[str, Any] = {"dtype": str(dtype)}
    if dtype.kind == "M" and content != "date" or content in ("datetime", "date"):
        return _time(series, content)
    if dtype.kind == "b" or content == "boolean":
        return _Column("boolean", _wholes(series), was if str(dtype) != "object" else {"dtype": ""})
    if content == "integer" and not (series.dropna() >= 2**63).any():
        width = getattr(dtype, "itemsize", 8) * (2 if dtype.kind == "u" else 1)
        return _Column(WHOLE_TYPES[min(width, 8)], _wholes(series), was if str(dtype) != "object" else {"dtype": ""})
    if dtype.kind == "f" or content in ("floating", "mixed-integer-float", "decimal"):
        numbers = series.to_numpy(float, na_value=np.nan)
        return _Column(
            "float" if getattr(dtype, "itemsize", 8) < 8 else "double",
            numbers,
            was if dtype.kind == "f" else {"dtype": ""},
        )
    if dtype.kind == "m":
        return _Column("double", series.dt.total_seconds().to_numpy(float), {"dtype": ""})
    if str(dtype) == "object":
        was["none"] = any(value is None for value in series[series.isna()].head(1))
    return _text(series, was if content in ("string", "empty") else {"dtype": ""})


def _categories(series: pd.Series, dtype: pd.CategoricalDtype) -> _Column:
    was = _dtypes.categories(dtype)
    # By their codes, since pandas makes floats of whole numbers, and of an interval's ends, beside a missing value.
    values = pd.Series(np.array([*was["categories"], None], object)[series.cat.codes.to_numpy()], dtype=object)
    plain = _column(values)
    return _Column(plain.type, plain.values, was)


def _wholes(series: pd.Series) -> np.ndarray:
    values = np.full(len(series), NO_VALUE)
    values[series.notna().to_numpy()] = series.dropna().to_numpy().astype(np.int64)
    return values


def _text(series: pd.Series, was: dict[str, Any]) -> _Column:
    texts = np.full(len(series), None, object)
    texts[series.notna().to_numpy()] = [str(value) for value in series.dropna()]
    return _Column("string", texts, was)


def _time(series: pd.Series, content: str) -> _Column:
    if content == "date":
        days = np.array([None if pd.isna(day) else day for day in series], "datetime64[D]")
        return _Column("date", days.astype("datetime64[us]").view(np.int64), {"dtype": "date"})
    if series.dtype == object:
        moments = series.dropna()
        zones = [getattr(moment, "tzinfo", None) for moment in moments]
        if any(zone is not None for zone in zones) and not _share_a_zone(moments):
            return _text(series, {"dtype": "", "objects": "times"})
        series = _as_times(series, zones[0] if zones else None)
    zoned = series.dt.tz is not None
    micros = (series.dt.tz_convert(None) if zoned else series).to_numpy().astype("datetime64[us]").view(np.int64)
    was = (
        {"zone": _dtypes.zone(series), "unit": getattr(series.dt, "unit", "ns")}
        if zoned
        else {"dtype": str(series.dtype)}
    )
    return _Column("timestamp" if zoned else "timestamp_ntz", micros, was)


def _as_times(series: pd.Series, zone: Any) -> pd.Series:
    try:
        times = pd.to_datetime(series, utc=zone is not None)
    except pd.errors.OutOfBoundsDatetime:
        # pandas 2 chooses nanoseconds, which end in 2262.
        times = series.astype("datetime64[us]" if zone is None else "datetime64[us, UTC]")
    return times if zone is None else times.dt.tz_convert(zone)


def _share_a_zone(moments: pd.Series) -> bool:
    """A column of pandas has one zone, while its objects may each have their own."""
    first = getattr(moments.iloc[0], "tzinfo", None)
    return first is not None and all(
        getattr(moment, "tzinfo", None) is not None and moment.astimezone(first).utcoffset() == moment.utcoffset()
        for moment in moments
    )


def read(file: Path, names: list[str], original: pd.DataFrame) -> pd.DataFrame:
    """The original's rows that came back, with these columns replaced or added. The first is their position."""
    parts = list(_parts(file))
    columns = [pd.concat([part[place] for part in parts], ignore_index=True) for place in range(len(names))]
    order = np.argsort(columns[0].to_numpy(), kind="stable")
    moved: pd.DataFrame = original.iloc[columns[0].to_numpy()[order]].copy()
    labels = {str(label): label for label in original.columns}
    for name, values in zip(names[1:], columns[1:]):
        values = _typed(values.iloc[order], original[labels[name]].dtype if name in labels else None)
        moved[labels.get(name, name)] = values.array
    return moved


def _parts(file: Path) -> Iterator[list[pd.Series]]:
    with file.open("rb") as packets:
        while lengths := packets.read(LENGTHS.size):
            header_length, body_length = LENGTHS.unpack(lengths)
            header = json.loads(packets.read(header_length))
            cells = np.frombuffer(packets.read(body_length), "<i8").reshape(len(header["columns"]), header["rows"])
            yield [_series(entry, own) for entry, own in zip(header["columns"], cells)]


def _series(entry: dict[str, Any], cells: np.ndarray) -> pd.Series:
    if entry["kind"] == "real":
        return pd.Series(cells.view("<f8"))
    gaps = cells == NO_VALUE
    if entry["kind"] == "whole":
        return pd.Series(pd.arrays.IntegerArray(cells.copy(), gaps))
    return pd.Series(np.array([*entry["values"], None], object)[np.where(gaps, -1, cells)], dtype=object)


def _typed(values: pd.Series, was: Any) -> pd.Series:
    """A changed column keeps its type wherever that holds its new values."""
    gaps = bool(values.isna().any())
    if isinstance(was, pd.CategoricalDtype):
        known = pd.Index(_dtypes.categories(was)["categories"], dtype=object)
        codes = known.get_indexer(pd.Index(values, dtype=object))
        if ((codes >= 0) | values.isna()).all():
            return pd.Series(pd.Categorical.from_codes(codes, dtype=was))
    was = np.dtype(was.type) if isinstance(was, pd.SparseDtype) else was
    nullable = was is not None and not isinstance(was, np.dtype)
    arrow = _dtypes.is_arrow(was)
    if values.dtype.kind == "f":
        return values.astype("double[pyarrow]" if arrow else "Float64") if nullable and was.kind in "iuf" else values
    if values.dtype.kind == "i":
        fits = (
            was is not None
            and was.kind in "iu"
            and (nullable or not gaps)
            and not (was.kind == "u" and ((values < 0) | (values > 256.0**was.itemsize - 1)).any())
        )
        return values.astype(was if fits else float if gaps else np.int64)
    if pd.api.types.infer_dtype(values) == "boolean":
        return values.astype(was if nullable and was.kind == "b" else "boolean" if gaps else bool)
    return values.astype(was) if isinstance(was, pd.StringDtype) or (arrow and was.kind == "U") else values
