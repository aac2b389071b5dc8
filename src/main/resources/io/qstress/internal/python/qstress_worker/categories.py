"""The categories that a model knows for one column, and how the table's texts become them."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

MISSING = "<NA>"


def spelt(value: Any) -> str:
    """A class or a category as the table would spell it."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        return str(int(value))
    return value.decode() if isinstance(value, bytes) else str(value)


@dataclass
class Categories:
    values: list[Any]
    takes_missing: bool
    strict: bool = False
    as_dtype: bool = False

    def describe(self, name: str, key: str) -> dict[str, Any]:
        """A batch names these categories by their key."""
        texts = [spelt(value) for value in self._real()]
        return {"name": name, "key": key, "texts": texts, "takesMissing": self.takes_missing, "strict": self.strict}

    def _real(self) -> list[Any]:
        return [value for value in self.values if not pd.isna(value)]

    def column(self, texts: list[str | None], codes: np.ndarray) -> Any:
        """The model's own objects for some texts."""
        real = self._real()
        if self.as_dtype:
            places = {spelt(value): place for place, value in enumerate(real)}
            return pd.Categorical.from_codes(
                np.array([places.get(text or "", -1) for text in texts])[codes], pd.Index(real)
            )
        numeric = bool(real) and not any(isinstance(value, str) for value in real)
        missing = None if any(value is None for value in self.values) else np.nan
        own: dict[str | None, Any] = {None: missing, MISSING: missing, **{spelt(value): value for value in real}}
        values = np.array([own[text] if text in own else _number(text) if numeric else text for text in texts], object)
        return (
            pd.Series(values[codes], dtype=object).infer_objects()
            if numeric
            else pd.Series(values[codes], dtype=object)
        )


def _number(text: Any) -> Any:
    with contextlib.suppress(ValueError):
        return float(text)
    return np.nan


def united(some: list[Categories]) -> Categories:
    """Each fold or member of an ensemble may have met only some categories."""
    # The order of a pandas type's categories may count, so those come first.
    ordered = sorted(some, key=lambda own: not own.as_dtype)
    return Categories(
        list(dict.fromkeys(value for own in ordered for value in own.values)),
        any(own.takes_missing for own in some),
        any(own.strict for own in some),
        ordered[0].as_dtype,
    )


def of_xgboost(booster: Any) -> dict[int, Categories]:
    """The categories by the column's place. XGBoost records them from version 3.1, and shows them through pyarrow."""
    if "c" not in (booster.feature_types or []) or not hasattr(booster, "get_categories"):
        return {}
    recorded = booster.get_categories(export_to_arrow=True).to_arrow() or []
    return {
        place: Categories(values.to_pylist(), True, as_dtype=True)
        for place, (_, values) in enumerate(recorded)
        if values is not None
    }
