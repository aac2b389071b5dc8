"""Calls a model on a frame, and says what came back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import RefusalError, categories, frames
from qstress_worker.categories import Categories, is_a, spelt

METHODS = {"predict_proba": "probability", "decision_function": "margin", "predict": "class"}

# These decide for the most probable class, so a second call would only double the work.
MOST_PROBABLE = {"LGBMClassifier.predict", "ForestClassifier.predict", "BaseDecisionTree.predict"}


@dataclass
class Output:
    """A number for each row and column; or, where the model only decides, none."""

    scores: np.ndarray | None
    classes: list[str]
    chosen: np.ndarray | None = None
    kind: str = "number"
    gives: str = "numbers"

    @staticmethod
    def of(result: Any, rows: int) -> Output:
        """Reads whatever a function returns: numbers, booleans or words."""
        if isinstance(result, (pd.Series, pd.DataFrame)) and result.index.sort_values().equals(pd.RangeIndex(rows)):
            result = result.sort_index()
        table = pd.DataFrame(
            result
            if isinstance(result, (pd.Series, pd.DataFrame))
            else np.asarray(result).reshape(np.shape(result) or (1,))
        )
        if len(table) != rows:
            raise RefusalError(
                f"it gave {len(table):,} scores for {rows:,} rows. It must give one for each row, in order."
            )
        content = (
            pd.api.types.infer_dtype(table.iloc[:, 0].astype(object))
            if table.dtypes.iloc[0].kind not in "fiu"
            else "floating"
        )
        if content == "boolean" and table.shape[1] == 1:
            flags = table.iloc[:, 0].astype("Float64").to_numpy(float, na_value=np.nan)
            return Output(flags[:, None], ["false", "true"], np.nan_to_num(flags, nan=-1), "class", "flags")
        if content in ("string", "bytes") and table.shape[1] == 1:
            chosen, words = pd.factorize(table.iloc[:, 0])
            return Output(
                np.where(chosen < 0, np.nan, 1.0)[:, None], [spelt(word) for word in words], chosen, "class", "words"
            )
        scores = table.astype("Float64" if content != "floating" else float).to_numpy(float, na_value=np.nan)
        if table.shape[1] == 1:
            return Output(scores, [])
        shares = np.allclose(np.nan_to_num(scores.sum(axis=1), nan=1), 1, atol=1e-4) and not (scores < 0).any()
        return Output(
            scores,
            [spelt(name) for name in table.columns],
            scores.argmax(axis=1),
            "probability" if shares else "margin",
        )

    def column(self, place: int) -> np.ndarray:
        """The scores of one column or, for -1, of each row's class."""
        if self.scores is not None and (place >= 0 or self.scores.shape[1] == 1):
            return self.scores[:, min(max(place, 0), self.scores.shape[1] - 1)]
        assert self.chosen is not None
        if self.scores is not None:
            return np.asarray(self.scores[np.arange(len(self.scores)), self.chosen])
        if place >= 0:
            return np.asarray(self.chosen == place, float)
        return np.take([float(name) if name.lstrip("-").isdigit() else 1.0 for name in self.classes], self.chosen)


class Predictor:
    """A function of a frame. Subclasses know more of their models."""

    def __init__(self, function: Callable[[Any], Any], names: list[str] | None = None) -> None:
        self.function = function
        self.names = names or []
        self.count = len(self.names)
        self.classes: list[str] = []
        self.known: dict[str, Categories] = {}
        self.coded: list[str] = []

    def is_classifier(self) -> bool:
        return bool(self.classes)

    def describe(self) -> dict[str, Any]:
        known = [own.describe(name) for name, own in self.known.items()]
        return {
            "names": self.names,
            "count": self.count,
            "classifier": self.is_classifier(),
            "categories": known,
            "coded": self.coded,
        }

    def predict(self, frame: pd.DataFrame, method: str, decides: bool) -> Output:
        if method:
            raise RefusalError("model.output names a method of an estimator, and this is none. Remove the key.")
        return Output.of(self.function(frame), len(frame))

    def answer(self, question: dict[str, Any], body: bytes) -> tuple[dict[str, Any], bytes]:
        output = self.predict(frames.frame(question, body, self.known), question["method"], question["decides"])
        chosen = np.full(question["rows"], -1) if output.chosen is None else output.chosen
        width = 0 if output.scores is None else output.scores.shape[1]
        header = {"gives": output.gives, "kind": output.kind, "width": width, "classes": output.classes}
        return header, output.column(question["column"]).astype("<f8").tobytes() + chosen.astype("<i8").tobytes()


class Estimator(Predictor):
    """Anything with scikit-learn's methods."""

    def __init__(self, model: Any, threads: int) -> None:
        names = [name for name in _attribute(model, "feature_names_in_", "feature_name_", "feature_names_")]
        real = all(isinstance(name, str) for name in names) and not unnamed(names)
        super().__init__(model.predict, [str(name) for name in names] if real else [])
        self.model = model
        self.count = len(names) or int(getattr(model, "n_features_in_", 0) or 0)
        self.options = {"thread_count": threads} if is_a(model, "CatBoost") else {}
        self.labels = list(_attribute(model, "classes_"))
        if any(np.ndim(label) > 0 for label in self.labels):
            raise RefusalError("it has several outcomes. Write a function that gives the one to audit.")
        self.classes = [spelt(label) for label in self.labels]
        self.known = categories.find(model, self.names) if self.names else {}
        if is_a(model, "XGBModel"):
            self.coded = [
                name for name, kind in zip(self.names, model.get_booster().feature_types or []) if kind == "c"
            ]

    def predict(self, frame: pd.DataFrame, method: str, decides: bool) -> Output:
        offered = [name for name in METHODS if hasattr(self.model, name)]
        if method and method not in offered:
            raise RefusalError(f"it has no method {method}. Choose model.output from: {', '.join(offered)}.")
        inputs: Any = frame if self.names or not self.count else frame.to_numpy()
        last = self.model
        # A pipeline's transformations are made once, for both the score and the decision.
        while type(last).__module__ == "sklearn.pipeline" and is_a(last, "Pipeline"):
            for _, step in last.steps[:-1]:
                inputs = inputs if step in (None, "passthrough") else step.transform(inputs)
            last = last[-1]
        if is_a(last, "LGBMModel"):
            categories.require_all(last.booster_, inputs)
        if not self.classes and self.is_classifier():
            width = np.size(last.predict_proba(inputs)) // len(frame)
            self.classes = [str(number) for number in range(max(2, width))]
        if not self.classes:
            return Output.of(getattr(last, method or "predict")(inputs, **self.options), len(frame))
        method = method or offered[0]
        scores = (
            None if method == "predict" else self._by_class(getattr(last, method)(inputs, **self.options), method, last)
        )
        if scores is not None and (not decides or (method == "predict_proba" and _most_probable(last))):
            return Output(scores, self.classes, scores.argmax(axis=1), METHODS[method])
        codes, labels = pd.factorize(np.ravel(last.predict(inputs, **self.options)))
        chosen = np.array([self._place(label) for label in labels])[codes]
        return Output(scores, self.classes, chosen, "class" if scores is None else METHODS[method])

    def is_classifier(self) -> bool:
        """One that does not name its classes has them numbered."""
        return bool(self.classes) or hasattr(self.model, "predict_proba")

    def _by_class(self, result: Any, method: str, last: Any) -> np.ndarray | None:
        scores = np.asarray(result, float).reshape(len(result), -1)
        if scores.shape[1] == 1 and len(self.classes) == 2:
            return np.hstack([1 - scores if method == "predict_proba" else -scores, scores])
        pairwise = method == "decision_function" and getattr(last, "decision_function_shape", "") == "ovo"
        return scores if scores.shape[1] == len(self.classes) and not pairwise else None

    def _place(self, label: Any) -> int:
        # CatBoost gives booleans back as their names.
        for spelling in (spelt(label), spelt(label).lower(), {"true": "1", "false": "0"}.get(spelt(label))):
            if spelling in self.classes:
                return self.classes.index(spelling)
        raise RefusalError(f"it predicts {spelt(label)}, which is none of its classes: {', '.join(self.classes)}.")


def unnamed(names: list[Any]) -> bool:
    """Whether these are the names that a library makes up for an array's columns."""
    return any(names == [f"{stem}{place}" for place in range(len(names))] for stem in ("", "Column_"))


def _attribute(model: Any, *names: str) -> Any:
    return next((found for name in names if (found := getattr(model, name, None)) is not None), [])


def _most_probable(model: Any) -> bool:
    own = getattr(type(model).predict, "__qualname__", "")
    if own == "XGBClassifier.predict":
        return model.objective in ("binary:logistic", "multi:softprob")
    return own in MOST_PROBABLE and not callable(getattr(model, "objective", None))
