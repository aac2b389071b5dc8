"""Follows each input through scikit-learn's transformers, as steps that the JVM can repeat. ColumnStep.java has those."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import wrappers

MOST_ENCODED_CELLS = 50_000_000
UNKNOWN_NUMBER = -987654321.0


class UnknownPartError(Exception):
    """The model has trees, and also a part that is not followed here. The message is a clause: "it has a PCA"."""


def spelt(number: Any) -> str:
    """JSON has no numbers that are not finite, so all go as text."""
    return json.dumps(float(number))


@dataclass(frozen=True)
class Column:
    name: str
    place: int
    dtype: Any
    steps: tuple[dict[str, Any], ...] = ()
    # While the column is still categories: the model's own object for each code, and last for a missing value.
    objects: pd.Series | None = None
    # Why the column cannot be followed, which matters only if something reads it.
    obstacle: str = ""

    def then(self, op: str, first: Any = 0, second: Any = 0, **more: Any) -> Column:
        return replace(self, steps=(*self.steps, {"op": op, "first": spelt(first), "second": spelt(second), **more}))

    def looked_up(self, keys: Any, values: Any, dtype: Any) -> Column:
        """The last two values are those of any other key, and of a missing one."""
        *own, other, missing = np.asarray(values, float)
        kept = np.flatnonzero(~np.isclose(own, other, rtol=0, atol=0, equal_nan=True))
        lists = {"keys": [spelt(keys[at]) for at in kept], "values": [spelt(own[at]) for at in kept]}
        return replace(self.then("lookup", other, missing, **lists), objects=None, dtype=np.dtype(dtype))

    def readable(self) -> Column:
        if self.obstacle:
            raise UnknownPartError(f"its input {self.name} {self.obstacle}")
        return self

    def as_number(self, takes_codes: bool = False) -> Column:
        """A booster takes pandas categories by their codes."""
        objects = self.readable().objects
        if objects is None:
            return self
        if takes_codes and isinstance(objects.dtype, pd.CategoricalDtype):
            return self.looked_up(range(len(objects)), objects.cat.codes.replace(-1, np.nan), float)
        if self.dtype != bool:
            raise UnknownPartError(f"it takes the categories of {self.name} for numbers")
        return self.looked_up(range(len(objects)), objects.astype(float), bool)

    def describe(self) -> dict[str, Any]:
        return {"input": self.place, "steps": self.steps}


@dataclass
class Table:
    columns: list[Column]
    sparse: bool = False

    def float_type(self) -> Any:
        """The type in which scikit-learn computes on these columns."""
        types = [column.dtype for column in self.columns]
        return np.float32 if all(own.kind in "biuf" for own in types) and np.result_type(*types) == "f4" else np.float64


@dataclass
class Follower:
    """Follows columns, and notes the values on which a step would fail."""

    # The columns that may hold no missing value, and the inputs that may hold no infinite one.
    gapless: list[Column] = field(default_factory=list)
    finite: set[int] = field(default_factory=set)
    refused_codes: list[tuple[int, list[int], bool]] = field(default_factory=list)

    def describe(self) -> dict[str, Any]:
        return {
            "gapless": [column.describe() for column in self.gapless],
            "finite": sorted(self.finite),
            "refused": [{"input": place, "codes": codes, "missing": gap} for place, codes, gap in self.refused_codes],
        }

    def need_finite(self, columns: list[Column]) -> None:
        self.finite.update(own.place for own in columns if all(step["op"] != "lookup" for step in own.steps))

    def follow(self, step: Any, table: Table) -> Table:
        if isinstance(step, str) or not table.columns:
            return table if step == "passthrough" else Table([])
        kind = type(step).__name__ if type(step).__module__.startswith("sklearn.") else ""
        if kind == "Pipeline":
            for own in wrappers.steps(step):
                table = self.follow(own, table)
            return table
        # Histogram boosting checks its numbers with such a function, and changes none.
        if kind == "FunctionTransformer" and (step.func is None or _is_check(step.func)):
            return table
        if kind == "ColumnTransformer" and hasattr(step, "_transformer_to_input_indices"):
            return self._split(step, table)
        if kind == "SimpleImputer" and not callable(step.strategy):
            return self._impute(step, table)
        if kind in ("OneHotEncoder", "OrdinalEncoder", "TargetEncoder"):
            return self._encode(step, table)
        if kind in ("StandardScaler", "RobustScaler", "MinMaxScaler", "MaxAbsScaler"):
            columns = [column.as_number() for column in table.columns]
            self.need_finite(columns)
            return _scale(step, Table(columns, table.sparse))
        raise UnknownPartError(f"it has a {type(step).__name__} before its trees")

    def _split(self, transformer: Any, table: Table) -> Table:
        columns: list[Column] = []
        for key, step, _ in transformer.transformers_:
            own = Table([table.columns[at] for at in transformer._transformer_to_input_indices[key]], table.sparse)
            weight = (transformer.transformer_weights or {}).get(key)
            made = self.follow(step, own).columns
            columns += made if weight is None else [column.as_number().then("multiply", weight) for column in made]
        return Table(columns, bool(transformer.sparse_output_))

    def _impute(self, imputer: Any, table: Table) -> Table:
        code = imputer.missing_values
        filled, marks = [], []
        dtype = table.float_type()
        fills = zip(table.columns, imputer.statistics_)
        for at, (column, fill) in enumerate(fills):
            if column.readable().objects is not None:
                objects = pd.Series(column.objects).astype(object)
                gaps = objects.map(lambda value: _is_gap(value, code)).astype(bool)
                mark = column.looked_up(range(len(objects)), gaps, bool)
                column = replace(column, objects=objects.mask(gaps, fill))
            else:
                gap = np.nan if pd.isna(code) else float(code)
                mark = column.looked_up([gap], [1, 0, 0], bool) if gap == gap else column.looked_up([], [0, 1], bool)
                self.gapless += [column] if gap == gap else []
                self.need_finite([column])
                own = np.asarray(fill).astype(getattr(imputer, "_fill_dtype", float)) if fill == fill else fill
                column = replace(column.then("replace", gap, dtype(own)), dtype=np.dtype(dtype))
            filled += [column] if getattr(imputer, "keep_empty_features", False) or fill == fill else []
            marks += [mark] if imputer.add_indicator and at in imputer.indicator_.features_ else []
        return Table(filled + marks, table.sparse)

    def _encode(self, encoder: Any, table: Table) -> Table:
        """The encoder itself is asked what it makes of each value, so that all its options are heeded."""
        strict = getattr(encoder, "handle_unknown", "") == "error"
        tried = [
            self._tried(column.readable(), known, strict) for column, known in zip(table.columns, encoder.categories_)
        ]
        rows = max(len(values) for values in tried)
        names = getattr(encoder, "feature_names_in_", range(len(tried)))
        frame = pd.DataFrame({name: pd.Series((own * rows)[:rows], dtype=object) for name, own in zip(names, tried)})
        count = len(encoder.get_feature_names_out())
        if rows * count > MOST_ENCODED_CELLS:
            raise UnknownPartError(f"its {type(encoder).__name__} knows too many categories")
        made = encoder.transform(frame.infer_objects())
        sparse = hasattr(made, "toarray")
        made = np.asarray(made.toarray() if sparse else made)
        widths = getattr(encoder, "_n_features_outs", [count // len(tried)] * len(tried))
        outputs = iter(made.T)
        columns = [
            column.looked_up(
                values if column.objects is None else range(rows), next(outputs)[: len(values)], made.dtype
            )
            for column, values, width in zip(table.columns, tried, widths)
            for _ in range(width)
        ]
        return Table(columns, sparse)

    def _tried(self, column: Column, known: Any, strict: bool) -> list[Any]:
        """A column's values, which end with a stranger and a missing one. A known value stands in for any that is refused."""
        real = [value for value in known.tolist() if not pd.isna(value)]
        if column.objects is None and any(isinstance(value, str) for value in real):
            raise UnknownPartError(f"its encoder knows words for {column.name}, which is a number")
        values = [*real, UNKNOWN_NUMBER, np.nan] if column.objects is None else column.objects.tolist()
        if not strict:
            return values
        if column.objects is None and not (column.dtype == bool and len(real) == 2):
            raise UnknownPartError(f"its encoder refuses any number in {column.name} that it does not know")
        listed = set(real)
        taken = [len(real) < len(known) if pd.isna(value) else value in listed for value in values]
        if column.objects is not None:
            refused = [code for code, fine in enumerate(taken[:-1]) if not fine]
            self.refused_codes.append((column.place, refused, not taken[-1]))
        return [value if fine else known[0] for value, fine in zip(values, taken)]


def _is_check(function: Any) -> bool:
    inner = getattr(function, "func", None)
    return (
        f"{getattr(inner, '__module__', '')}.{getattr(inner, '__name__', '')}" == "sklearn.utils.validation.check_array"
    )


def _is_gap(value: Any, code: Any) -> bool:
    """An imputer of NaN leaves None alone."""
    if code is None or value is None:
        return value is code
    return bool(pd.isna(value)) if pd.isna(code) else not pd.isna(value) and bool(value == code)


def _scale(scaler: Any, table: Table) -> Table:
    """Each step is rounded as the scaler rounds it. A sparse matrix is multiplied where an array is divided."""
    kind, dtype = type(scaler).__name__, table.float_type()
    steps: list[tuple[str, Any]] = []
    if getattr(scaler, "with_mean", False):
        steps.append(("add", -scaler.mean_.astype(dtype)))
    if getattr(scaler, "with_centering", False):
        steps.append(("add", -scaler.center_))
    if kind == "MinMaxScaler":
        steps += [("multiply", scaler.scale_), ("add", scaler.min_)]
    elif scaler.scale_ is not None and table.sparse:
        steps.append(("multiply", 1 / scaler.scale_))
    elif scaler.scale_ is not None:
        steps.append(("divide", scaler.scale_.astype(dtype) if kind == "StandardScaler" else scaler.scale_))
    columns = []
    for at, column in enumerate(table.columns):
        for op, numbers in steps:
            column = column.then(op, numbers[at]).then("float") if dtype is np.float32 else column.then(op, numbers[at])
        if getattr(scaler, "clip", False):
            column = column.then("clip", *map(dtype, getattr(scaler, "feature_range", (-1, 1))))
        columns.append(replace(column, dtype=np.dtype(dtype)))
    return Table(columns, table.sparse)
