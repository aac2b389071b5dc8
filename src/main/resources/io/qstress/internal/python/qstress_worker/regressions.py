"""The results of statsmodels, whose predict goes by a formula's names, or else by place alone."""

from __future__ import annotations

import inspect
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import RefusalError
from qstress_worker.categories import Categories, spelt
from qstress_worker.inputs import Inputs, are_real
from qstress_worker.predictors import Output, Predictor
from qstress_worker.wrappers import is_a

# In a formula: a quoted column's name, any other text, or a name that is no function, attribute or keyword.
TOKEN = re.compile(
    r"""Q\(\s*(['"])(.*?)\1\s*\)|`([^`]*)`|'[^']*'|"[^"]*"|(?<![\w.])([^\W\d]\w*)\b(?!\s*(?:\(|=(?!=)))"""
)
CATEGORY = re.compile(r"""(?:C\(\s*)?(?:Q\(\s*(['"]).*?\1\s*\)|`[^`]*`|\w+)\s*(?:\)|,.*\))?""")


class Regression(Predictor):
    def __init__(self, results: Any, others: Sequence[str]) -> None:
        self.results = results
        self.model = results.model
        self.by_formula = getattr(self.model, "formula", None) is not None
        self.constant = None if self.by_formula else getattr(self.model.data, "const_idx", None)
        inputs = _of_formula(self.model) if self.by_formula else self._of_matrix(others)
        super().__init__(lambda frame: self.shifted(frame, np.zeros(len(frame))), inputs)
        self.classes = _classes(self.model)
        self.parameters = inspect.signature(self.model.predict).parameters
        self.takes_offset = "offset" in self.parameters

    def _of_matrix(self, others: Sequence[str]) -> Inputs:
        given = self.model.data.orig_exog
        names = list(given.columns) if isinstance(given, pd.DataFrame) else _matrix_names(self.results)
        self.width = len(names)
        numbered = all(re.fullmatch(r"const|x\d+", str(name)) for name in names)
        if are_real(names) and (isinstance(given, (pd.DataFrame, pd.Series)) or not numbered):
            inputs = Inputs(names, len(names), "places")
            if self.constant is not None:
                inputs.optional[names[self.constant]] = self._constant_value()
            return inputs
        spare = int(self.constant is not None)
        if others and len(others) in (len(names), len(names) - spare):
            return Inputs(list(others), len(others))
        return Inputs([], len(names), spare=spare)

    def _constant_value(self) -> float:
        return 1.0 if self.model.exog is None else float(self.model.exog[0, self.constant])

    def describe(self) -> dict[str, Any]:
        described = {**super().describe(), "hasColumns": len(self.classes) > 2}
        fitted = [kind for kind in ("exposure", "offset") if _was_given(self.model, kind)]
        if not fitted:
            return described
        terms = [_column_of(self.model, kind) for kind in fitted]
        return {**described, "fittedWith": "an " + " and an ".join(fitted), "offsetTerms": terms if all(terms) else []}

    def shifted(self, frame: pd.DataFrame, offset: np.ndarray) -> Any:
        options: dict[str, Any] = {"offset": offset} if self.takes_offset else {}
        # Some models fall back on the exposures of the rows that they were fitted on.
        if "exposure" in self.parameters and _was_given(self.model, "exposure"):
            options["exposure"] = 1.0
        result = self.results.predict(frame if self.by_formula else self._matrix(frame), **options)
        return getattr(result, "predicted_values", result)

    def _matrix(self, frame: pd.DataFrame) -> np.ndarray:
        for name, kind in frame.dtypes.items():
            if kind.kind not in "biuf" and not frame[name].map(lambda value: not isinstance(value, str)).all():
                raise RefusalError(f"it takes only numbers, and {name} is text. Encode it in model.features.")
        matrix: np.ndarray = frame.astype("float64").to_numpy()
        if self.constant is None:
            return matrix
        if matrix.shape[1] < self.width:
            return np.insert(matrix, self.constant, self._constant_value(), axis=1)
        name = frame.columns[self.constant]
        if name not in self.inputs.names and (matrix[:, self.constant] != self._constant_value()).any():
            raise RefusalError(
                f"its input {self.constant + 1} is its constant, and would be {name}."
                " List the other inputs, in its order, in model.features."
            )
        return matrix

    def predict(self, frame: pd.DataFrame, offset: np.ndarray | None, method: str, decides: bool) -> Output:
        output = super().predict(frame, offset, "" if method == "predict" else method, decides)
        return Output.by_class(output.scores, self.classes, "probability") if self.classes else output


def _matrix_names(results: Any) -> list[str]:
    """The names of the parameters, less those of a dispersion, an inflation or the cuts between classes."""
    model = results.model
    # remove_data takes the names with it, unless something had read them before.
    numbered = [f"x{place}" for place in range(len(getattr(results, "_results", results).params))]
    names = [name for name in getattr(model, "exog_names", None) or numbered if not str(name).startswith("inflate_")]
    if model.exog is not None:
        return names[: model.exog.shape[1]]
    return names[: len(names) - getattr(model, "k_extra", 0)]


def _variables(code: str) -> list[str]:
    return [name for found in TOKEN.finditer(code) if (name := found[2] or found[3] or found[4])]


def _terms(columns: Sequence[Any]) -> list[str]:
    """The terms that a design's columns come from, in order."""
    return list(dict.fromkeys(re.sub(r"\[.*?\]|\s", "", str(column)) for column in columns))


def _of_formula(model: Any) -> Inputs:
    data = model.data
    design = next(
        (
            own
            for holder in (data, model)
            for key in ("model_spec", "design_info")
            if (own := getattr(holder, key, None))
        ),
        None,
    )
    # A pickle holds no design: statsmodels makes it again, with whichever library it finds first.
    made, fitted = _terms(getattr(design, "column_names", [])), _terms(model.exog_names or [])
    if [term for term in made if term in fitted] != [term for term in fitted if term in made]:
        raise RefusalError(
            "its formula gives its terms in another order here than when it was fitted, as patsy and formulaic do."
            " Fit it with the formula engine that this interpreter uses, or name another in model.interpreter."
        )
    # Each factor's code, with its categories if it has some: as patsy holds them, or else as formulaic does.
    factors = {own.code: info.categories for own, info in getattr(design, "factor_infos", {}).items()} or {
        str(code): state[1].get("categories") for code, state in getattr(design, "encoder_state", {}).items()
    }
    used = _variables(" + ".join([str(model.formula).split("~", 1)[-1], *factors]))
    frame = getattr(data, "frame", None)
    if frame is None:
        return Inputs()
    names = [name for name in dict.fromkeys(used) if name in frame]
    inputs = Inputs(names, len(names), "any")
    for name in names:
        readers = {code: levels for code, levels in factors.items() if name in _variables(code)}
        if readers and all(levels is not None and CATEGORY.fullmatch(code) for code, levels in readers.items()):
            levels = list(next(iter(readers.values())))
            if not any(isinstance(level, (bool, np.bool_)) for level in levels):
                # A row with a missing value gets no score.
                inputs.known[name] = Categories(levels, takes_missing=True, strict=True)
    return inputs


def _classes(model: Any) -> list[str]:
    """A fractional response, such as a share that was lost, is no classification whatever its link."""
    if is_a(model, "MultinomialModel"):
        return [_level(name) for _, name in sorted(model._ynames_map.items())]
    if is_a(model, "OrderedModel"):
        return [spelt(label) for label in model.labels]
    binomial = is_a(model, "BinaryModel") or is_a(getattr(model, "family", None), "Binomial")
    outcomes = model.endog if model.endog is not None else getattr(model.data, "orig_endog", None)
    if not binomial or (outcomes is not None and not np.isin(outcomes, (0, 1)).all()):
        return []
    names = getattr(model, "endog_names", None)
    if isinstance(names, list) and len(names) == 2 and all(name.endswith("]") for name in names):
        # A formula makes two columns of words or booleans, and the first counts as the success.
        return [_level(names[1]), _level(names[0])]
    return ["0", "1"]


def _level(name: Any) -> str:
    """The class in a name such as grade[low]."""
    level = re.sub(r"^.*?\[(.*)\]$", r"\1", str(name))
    return level.lower() if level in ("True", "False") else re.sub(r"^(-?\d+)\.0$", r"\1", level)


def _was_given(model: Any, kind: str) -> bool:
    values = getattr(model, kind, None)
    return bool(getattr(model, f"_has_{kind}", False)) if values is None else bool(np.any(values))


def _column_of(model: Any, kind: str) -> dict[str, Any] | None:
    """The one column of the fitted frame that is an offset, or whose logarithm is. An exposure is kept as a logarithm."""
    frame, values = getattr(model.data, "frame", None), getattr(model, kind, None)
    if not isinstance(frame, pd.DataFrame) or values is None or np.ndim(values) != 1:
        return None
    numbers = frame.select_dtypes("number").astype(float).reset_index(drop=True)
    numbers = numbers.drop(index=getattr(model.data, "missing_row_idx", None) or [], errors="ignore")
    values = np.asarray(values, float)
    found = [
        {"column": str(name), "log": log}
        for name, column in numbers.items()
        for log in (False, True)
        if len(column) == len(values) and np.allclose(column, np.exp(values) if log else values, rtol=1e-9, atol=0)
    ]
    # A frame often holds both an exposure and its logarithm. The one that was given is meant.
    given = [own for own in found if own["log"] == (kind == "exposure")] or found
    return given[0] if len(given) == 1 else None
