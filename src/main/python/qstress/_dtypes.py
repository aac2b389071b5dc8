"""Says in JSON what a column's pandas type was, so that a worker can give it back to a model."""

from __future__ import annotations

import contextlib
import datetime
import zoneinfo
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from qstress._errors import InvalidJobError

PLAIN_CATEGORIES = ("string", "integer", "floating", "boolean")
TRIAL_TIMES = 100


def is_arrow(dtype: Any) -> bool:
    return isinstance(dtype, pd.ArrowDtype)


def without_arrow(series: pd.Series) -> tuple[pd.Series, dict[str, Any]]:
    """An Arrow-backed column in the nearest type of pandas' own, with a note of Arrow's where that has a name."""
    import pyarrow as pa

    values = pa.chunked_array(pa.array(series)).combine_chunks()
    kind = values.type
    # pandas takes the name string[pyarrow] for a type of its own.
    note = {"arrow": "utf8[pyarrow]" if pa.types.is_string(kind) else str(series.dtype)}
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        whole = pa.types.is_integer(kind)
        filled = values.fill_null(0 if whole else False).to_numpy(zero_copy_only=False)
        masked = pd.arrays.IntegerArray if whole else pd.arrays.BooleanArray
        return pd.Series(masked(filled, series.isna().to_numpy(bool))), note
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_date(kind):
        return pd.Series(values.to_pylist(), dtype=object), note
    if pa.types.is_floating(kind) or pa.types.is_timestamp(kind):
        return values.to_pandas(), note
    if pa.types.is_dictionary(kind) or pa.types.is_duration(kind):
        return values.to_pandas(), {}
    return pd.Series(values.to_pylist(), dtype=object), {}


def categories(dtype: pd.CategoricalDtype) -> dict[str, Any]:
    """Categories that JSON cannot hold, such as pd.cut's intervals, go as their texts, with the labels to put back."""
    own = dtype.categories
    if own.inferred_type in PLAIN_CATEGORIES:
        return {"categories": own.tolist(), "ordered": bool(dtype.ordered)}
    texts = [str(category) for category in own]
    if len(set(texts)) < len(texts):
        raise InvalidJobError(f"Cannot tell the categories {', '.join(texts)} apart by their texts. Rename them.")
    return {"categories": texts, "ordered": bool(dtype.ordered), **_labels(own)}


def _labels(index: pd.Index) -> dict[str, Any]:
    described = _described(index)
    return {} if described is None else {"labels": described}


def _described(index: pd.Index) -> dict[str, Any] | None:
    if isinstance(index, pd.IntervalIndex):
        return {"left": _described(index.left), "right": _described(index.right), "closed": index.closed}
    if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
        return {"utc": _described(index.tz_convert(None)), "in": zone(pd.Series(index))}
    if isinstance(index, (pd.DatetimeIndex, pd.TimedeltaIndex)):
        return {"ticks": index.to_numpy().view(np.int64).tolist(), "type": str(index.dtype)}
    if isinstance(index, pd.PeriodIndex):
        return {"values": [str(period) for period in index], "type": str(index.dtype)}
    if index.inferred_type == "date":
        return {"days": [day.isoformat() for day in index]}
    values = [value.item() if isinstance(value, np.generic) else value for value in index]
    plain = all(isinstance(value, (str, int, float)) for value in values)
    return {"values": values, "type": str(index.dtype)} if plain else None


def zone(times: pd.Series) -> str:
    """A name under which any machine finds a zone that shows these times as their own does."""
    clocks = times.dt.tz_localize(None)

    def fits(name: str, rows: int | None) -> bool:
        some = slice(None, None, max(1, len(times) // rows) if rows else 1)
        with contextlib.suppress(Exception):
            return bool(times.iloc[some].dt.tz_convert(name).dt.tz_localize(None).equals(clocks.iloc[some]))
        return False

    for name in _names(times.dt.tz, (clocks - times.dt.tz_convert(None)).dropna()):
        if fits(name, TRIAL_TIMES) and fits(name, None):
            return name
    raise InvalidJobError(
        f"Cannot use the time zone {times.dt.tz} of {times.name}: no named zone agrees with it."
        " Convert the column, as with dt.tz_convert('UTC')."
    )


def _names(own: Any, offsets: pd.Series) -> Iterator[str]:
    """The zone's own name, as zoneinfo, pytz or dateutil keep it, and then any that might serve."""
    for name in (getattr(own, "key", None), getattr(own, "zone", None)):
        if name:
            yield name
    file = str(getattr(own, "_filename", "")).replace("\\", "/").rpartition("zoneinfo/")[2]
    if file and not file.startswith("/"):
        yield f"dateutil/{file}"
    first = offsets.iloc[0].to_pytimedelta() if len(offsets) else datetime.timedelta()
    yield str(datetime.timezone(first))
    yield from sorted(zoneinfo.available_timezones() - {"localtime"})
