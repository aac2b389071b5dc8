"""Follows each column into an estimator, for as long as its steps leave the values alone, to see what reads it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, Optional

import numpy as np
import pandas as pd

from qstress_worker import categories, wrappers
from qstress_worker.categories import Categories
from qstress_worker.category_lists import CategoryLists, declared_places
from qstress_worker.inputs import Inputs
from qstress_worker.wrappers import is_a


@dataclass(frozen=True)
class Source:
    """An input of the model, and the values that imputers have replaced in it on the way."""

    name: str
    imputed: tuple[Any, ...] = ()


# The columns at some step. None stands for one that the model has computed.
Columns = list[Optional[Source]]


def trace(model: Any, inputs: Inputs) -> None:
    """Notes in the inputs which are categories, and which the model drops."""
    lineage = _Lineage(inputs)
    lineage.read(lineage.follow(model, [Source(name) for name in inputs.names]) or [])
    for name in inputs.names:
        encoders = lineage.encoders[name]
        if encoders:
            known = categories.united(encoders)
            # A number that also goes elsewhere must keep its own type.
            if name not in lineage.plain or known.as_dtype or any(isinstance(own, str) for own in known.values):
                inputs.known[name] = known
        elif name in lineage.hashed and name not in lineage.plain:
            inputs.hashed.append(name)
        elif name not in lineage.plain | lineage.imputed:
            inputs.unused.append(name)
            inputs.optional[name] = np.nan


class _Lineage:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.encoders: dict[str, list[Categories]] = defaultdict(list)
        self.hashed: set[str] = set()
        self.imputed: set[str] = set()
        # The columns that something reads, of which no more is known.
        self.plain: set[str] = set()

    def read(self, columns: Columns) -> None:
        self.plain.update(column.name for column in columns if column)

    def follow(self, step: Any, columns: Columns) -> Columns | None:
        """The columns that leave a step, or None where no input leaves it as it came."""
        if isinstance(step, str):
            return columns if step == "passthrough" else []
        if is_a(step, "FunctionTransformer") and step.func is None:
            return columns
        if is_a(step, "Pipeline"):
            for own in wrappers.steps(step):
                left = self.follow(own, columns)
                if left is None:
                    return None
                columns = left
            return columns
        if is_a(step, "ColumnTransformer") and hasattr(step, "_transformer_to_input_indices"):
            return self._split(step, columns)
        if is_a(step, "SimpleImputer") and hasattr(step, "get_feature_names_out"):
            return self._impute(step, columns)
        if members := wrappers.members(step):
            for member in members:
                self.read(self.follow(member, columns) or [])
            # A stack may hand the columns to its last estimator too.
            self.read(columns if getattr(step, "passthrough", False) else [])
        elif is_a(step, "BaseHistGradientBoosting") and getattr(step, "_preprocessor", None) is not None:
            self.read(self.follow(step._preprocessor, columns) or [])
        else:
            self._end(step, columns)
        return None

    def _split(self, transformer: Any, columns: Columns) -> Columns:
        result: Columns = []
        for key, step, _ in transformer.transformers_:
            own = [columns[place] for place in transformer._transformer_to_input_indices[key]]
            left = self.follow(step, own) if own else []
            span = transformer.output_indices_[key]
            if left is None or len(left) != span.stop - span.start:
                self.read(left or [])
                left = [None] * (span.stop - span.start)
            result += left
        return result

    def _impute(self, imputer: Any, columns: Columns) -> Columns:
        """An imputer drops the columns that were empty when it was fitted, and may add indicators."""
        self.imputed.update(column.name for column in columns if column)
        names = getattr(imputer, "feature_names_in_", [f"x{place}" for place in range(len(columns))])
        filled = {
            name: column and replace(column, imputed=(*column.imputed, imputer.missing_values))
            for name, column in zip(names, columns)
        }
        return [filled.get(name) for name in imputer.get_feature_names_out()]

    def _end(self, step: Any, columns: Columns) -> None:
        known: dict[int, Categories] = {}
        hashed: list[int] = []
        if is_a(step, "OneHotEncoder", "OrdinalEncoder", "TargetEncoder") and hasattr(step, "categories_"):
            known = {
                place: Categories(values.tolist(), False, getattr(step, "handle_unknown", "") == "error")
                for place, values in enumerate(step.categories_)
                if not any(isinstance(value, (bool, np.bool_)) for value in values.tolist())
            }
        elif is_a(step, "CatBoost"):
            hashed = step.get_cat_feature_indices()
        elif is_a(step, "LGBMModel") or hasattr(step, "pandas_categorical"):
            known = self._of_lightgbm(getattr(step, "booster_", step), columns)
        elif is_a(step, "XGBModel", "Booster"):
            booster = step.get_booster() if is_a(step, "XGBModel") else step
            known = categories.of_xgboost(booster)
            kinds = booster.feature_types or []
            self.inputs.coded += [column.name for column, kind in zip(columns, kinds) if column and kind == "c"]
        for place, column in enumerate(columns):
            if column and place in known:
                values = [*known[place].values, *column.imputed]
                missing = known[place].takes_missing or any(pd.isna(value) for value in values)
                self.encoders[column.name].append(replace(known[place], values=values, takes_missing=missing))
            elif column:
                (self.hashed if place in hashed and not column.imputed else self.plain).add(column.name)

    def _of_lightgbm(self, booster: Any, columns: Columns) -> dict[int, Categories]:
        """Which columns the lists belong to is left to the table's values, unless the model computes some columns."""
        lists = booster.pandas_categorical or []
        if lists and all(columns):
            self.inputs.lists = self.inputs.lists or CategoryLists(booster, [own.name for own in columns if own])
        elif lists and len(places := declared_places(booster)) == len(lists):
            return {place: Categories(list(values), True, as_dtype=True) for place, values in zip(places, lists)}
        return {}
