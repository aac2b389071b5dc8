"""Makes a pandas frame of a batch. Each value takes eight bytes: a double, a long, or the place of a text."""

from __future__ import annotations

import datetime
import json
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker.categories import Categories

NO_VALUE = np.iinfo(np.int64).min


def frame(question: dict[str, Any], body: bytes, known: dict[str, Categories]) -> pd.DataFrame:
    entries = question["columns"]
    cells = np.frombuffer(body, "<i8").reshape(len(entries), question["rows"])
    columns = {
        entry["name"]: known[entry["known"]].column(entry["texts"], own) if entry["known"] else _column(entry, own)
        for entry, own in zip(entries, cells)
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(question["rows"]))


def _column(entry: dict[str, Any], cells: np.ndarray) -> Any:
    dtype = entry["dtype"]
    values: Any
    if dtype.startswith("float"):
        values = cells.view("<f8").astype(dtype)
    elif dtype.startswith("datetime"):
        values = cells.view(dtype).copy()
    elif "texts" in entry:
        values = _texts(entry)[cells]
    elif entry["pandas"] and (cells == NO_VALUE).any():
        values = pd.arrays.IntegerArray(cells.copy(), cells == NO_VALUE)
    else:
        values = cells.astype(dtype)
    return _as_it_was(pd.Series(values), json.loads(entry["pandas"])) if entry["pandas"] else values


def _texts(entry: dict[str, Any]) -> np.ndarray:
    read: Any = {"flag": lambda text: text.lower() == "true", "json": json.loads}.get(entry["dtype"], str)
    values = np.empty(len(entry["texts"]), object)
    for place, text in enumerate(entry["texts"]):
        values[place] = np.nan if text is None else read(text)
    if entry["dtype"] == "flag" and entry["texts"] == [None]:
        # pandas reads a column of empty cells as doubles.
        return values.astype(float)
    return values.astype(bool) if entry["dtype"] == "flag" and None not in entry["texts"] else values


def _as_it_was(values: Any, was: dict[str, Any]) -> Any:
    """Gives a column the type that it had in the pandas frame from which the table was made, as _dtypes.py noted it."""
    native = _native(values, was)
    # A whole number that has left its type's range keeps the wider type.
    unfit = was.get("dtype", "").startswith("UInt") and str(native.dtype) != was["dtype"]
    return native.astype(was["arrow"]) if "arrow" in was and not unfit else native


def _native(values: Any, was: dict[str, Any]) -> Any:
    if "categories" in was:
        found, distinct = pd.factorize(values)
        labels = _index(was["labels"]) if "labels" in was else pd.Index(was["categories"])
        # Another table may have categories that this frame lacked. They come last, so that the others keep their codes.
        known = set(was["categories"])
        fresh = [value for value in distinct if value not in known]
        places = {category: place for place, category in enumerate([*was["categories"], *fresh])}
        codes = np.array([*(places[value] for value in distinct), -1])[found]
        labels = labels.append(pd.Index(fresh)) if fresh else labels
        return pd.Series(pd.Categorical.from_codes(codes, labels, was["ordered"]))
    if "zone" in was:
        zoned = values.dt.tz_localize("UTC").dt.tz_convert(was["zone"])
        return zoned.astype(pd.DatetimeTZDtype(was.get("unit", "us"), zoned.dt.tz))
    if was.get("objects") == "times":
        return pd.Series([None if pd.isna(text) else pd.Timestamp(text) for text in values], dtype=object)
    if was["dtype"] == "date":
        return values.dt.date
    if was["dtype"] == "object":
        return values.astype(object).where(values.notna(), None) if was.get("none") else values.astype(object)
    if was["dtype"].lower().startswith("uint"):
        limits = np.iinfo(was["dtype"].lower())
        if ((values < limits.min) | (values > limits.max)).any():
            return values
    return values.astype(was["dtype"]) if was["dtype"] else values


def _index(labels: dict[str, Any]) -> Any:
    if "closed" in labels:
        return pd.IntervalIndex.from_arrays(_index(labels["left"]), _index(labels["right"]), labels["closed"])
    if "utc" in labels:
        return _index(labels["utc"]).tz_localize("UTC").tz_convert(labels["in"])
    if "ticks" in labels:
        return pd.Index(np.array(labels["ticks"], np.int64).view(labels["type"]))
    if "days" in labels:
        return pd.Index([datetime.date.fromisoformat(day) for day in labels["days"]], dtype=object)
    return pd.Index(labels["values"], dtype=labels["type"])
