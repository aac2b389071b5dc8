"""The categories that a model's encoders know, for the columns that reach them unchanged."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import RefusalError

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

    def describe(self, name: str) -> dict[str, Any]:
        texts = [spelt(value) for value in self._real()]
        return {"name": name, "texts": texts, "takesMissing": self.takes_missing, "strict": self.strict}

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


def is_a(model: Any, *names: str) -> bool:
    """Whether a model is of one of these classes, with no need to import them."""
    return any(kind.__name__ in names for kind in type(model).__mro__)


def find(model: Any, names: list[str], filled: bool = False) -> dict[str, Categories]:
    """Follows columns into an estimator, for as long as its steps leave their values alone."""
    if is_a(model, "Pipeline"):
        for _, step in model.steps:
            if is_a(step, "SimpleImputer"):
                filled = True
            elif step not in (None, "passthrough"):
                return find(step, names, filled)
    elif is_a(model, "ColumnTransformer"):
        found: dict[str, Categories] = {}
        taken: list[str] = []
        for key, step, _ in model.transformers_:
            own = [names[place] for place in getattr(model, "_transformer_to_input_indices", {}).get(key, [])]
            taken += own if step != "drop" else []
            found.update(find(step, own, filled))
        # A column that also goes elsewhere must keep its own type.
        return {name: known for name, known in found.items() if taken.count(name) == 1}
    elif is_a(model, "OneHotEncoder", "OrdinalEncoder", "TargetEncoder") and hasattr(model, "categories_"):
        strict = getattr(model, "handle_unknown", "") == "error"
        return {
            name: Categories(values.tolist(), filled or bool(pd.isna(values).any()), strict)
            for name, values in zip(names, model.categories_)
            if not any(isinstance(value, (bool, np.bool_)) for value in values.tolist())
        }
    elif is_a(model, "LGBMModel"):
        return of_lightgbm(model.booster_, names)
    elif is_a(model, "XGBModel"):
        return of_xgboost(model.get_booster(), names)
    elif is_a(model, "CalibratedClassifierCV"):
        return _shared([find(own.estimator, names, filled) for own in model.calibrated_classifiers_])
    elif is_a(model, "BaseSearchCV"):
        return find(model.best_estimator_, names, filled)
    elif is_a(model, "FrozenEstimator", "BaseThresholdClassifier"):
        return find(getattr(model, "estimator_", model.estimator), names, filled)
    return {}


def _shared(folds: list[dict[str, Categories]]) -> dict[str, Categories]:
    """Each fold may have met only some categories."""
    return {
        name: Categories(
            list(dict.fromkeys(v for fold in folds for v in fold[name].values)),
            one.takes_missing,
            one.strict,
            one.as_dtype,
        )
        for name, one in folds[0].items()
        if all(name in fold for fold in folds)
    }


def of_lightgbm(booster: Any, names: list[str]) -> dict[str, Categories]:
    """LightGBM lists the categories of each pandas column that had some, but not which columns those were."""
    lists = booster.pandas_categorical or []
    declared = booster.params.get("categorical_column", booster.params.get("categorical_feature")) or []
    if not lists:
        return {}
    if isinstance(declared, str):
        declared = declared.split(",")
    places = sorted(names.index(key) if key in names else int(key) for key in declared)
    if len(places) != len(lists):
        return {}
    return {names[place]: Categories(list(values), True, as_dtype=True) for place, values in zip(places, lists)}


def require_all(booster: Any, inputs: Any) -> None:
    """LightGBM does not record which columns had ordered categories."""
    wanted = len(booster.pandas_categorical or [])
    if isinstance(inputs, pd.DataFrame) and sum(isinstance(own, pd.CategoricalDtype) for own in inputs.dtypes) < wanted:
        raise RefusalError(
            f"it was fitted on {wanted} columns of pandas categories, and does not record which they all were."
            " Pass a pandas frame that has them, or wrap the model in a function that makes them."
        )


def of_xgboost(booster: Any, names: list[str]) -> dict[str, Categories]:
    """XGBoost records them from version 3.1, and shows them through pyarrow."""
    if "c" not in (booster.feature_types or []) or not hasattr(booster, "get_categories"):
        return {}
    recorded = booster.get_categories(export_to_arrow=True).to_arrow() or []
    return {
        name: Categories(values.to_pylist(), True, as_dtype=True)
        for name, (_, values) in zip(names, recorded)
        if values is not None
    }
