"""Anything with scikit-learn's methods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import RefusalError, category_lists, lineage, offsets, wrappers
from qstress_worker.categories import spelt
from qstress_worker.inputs import Inputs, are_real
from qstress_worker.predictors import Output, Predictor
from qstress_worker.wrappers import is_a

METHODS = {"predict_proba": "probability", "decision_function": "margin", "predict": "class"}

# These decide for the most probable class, so a second call would only double the work.
MOST_PROBABLE = {"LGBMClassifier.predict", "ForestClassifier.predict", "BaseDecisionTree.predict"}


class Estimator(Predictor):
    def __init__(self, model: Any, threads: int, others: Sequence[str] = ()) -> None:
        names = _names(model)
        count = max(int(getattr(own, "n_features_in_", 0) or 0) for own in wrappers.receivers(model))
        super().__init__(model.predict, Inputs.named(names, count, others))
        self.model = model
        # One that was made again from its booster's file has lost the settings that it was fitted with.
        self.from_trees_alone = False
        self.takes_frame = are_real(names) or not (names or count)
        # A pipeline's transformations are made once, for both the score and the decision.
        self.transformers, self.last = wrappers.opened(model)
        self.options = {"thread_count": threads} if is_a(self.last, "CatBoost") else {}
        labels = list(_attribute(model, "classes_"))
        if any(np.ndim(label) > 0 for label in labels):
            raise RefusalError("it has several outcomes. Write a function that gives the one to audit.")
        self.classes = [spelt(label) for label in labels]
        scorers = wrappers.scorers(model)
        self.pairwise = any(getattr(own, "decision_function_shape", "") == "ovo" for own in scorers)
        self.gives_margins = any(_gives_margins(own) for own in scorers)
        self.takes_offset = offsets.can_shift(self.last) and len(self.classes) <= 2
        if self.inputs.names:
            lineage.trace(model, self.inputs)

    def is_classifier(self) -> bool:
        """One that does not name its classes has them numbered."""
        return bool(self.classes) or hasattr(self.model, "predict_proba")

    def predict(self, frame: pd.DataFrame, offset: np.ndarray | None, method: str, decides: bool) -> Output:
        offered = [name for name in METHODS if hasattr(self.model, name)]
        if method and method not in offered:
            raise RefusalError(f"it has no method {method}. Choose model.output from: {', '.join(offered)}.")
        method = method or offered[0]
        inputs: Any = frame if self.takes_frame else frame.to_numpy()
        for step in self.transformers:
            inputs = step.transform(inputs)
        if is_a(self.last, "LGBMModel"):
            category_lists.require_all(self.last.booster_, inputs)
        if not self.classes and self.is_classifier():
            width = np.size(self.last.predict_proba(inputs)) // len(frame)
            self.classes = [str(number) for number in range(max(2, width))]
        if not self.classes:
            plain = offset is None
            return Output.of(self._call(method, inputs) if plain else self._shifted(inputs, offset), len(frame))
        if offset is not None or (self.gives_margins and is_a(self.last, "LGBMModel")):
            return self._cut(inputs, offset, method)
        scores = None if method == "predict" else self._by_class(self._call(method, inputs), method)
        kind = "class" if scores is None else "margin" if self.gives_margins else METHODS[method]
        if scores is not None and (not decides or (method == "predict_proba" and _most_probable(self.last))):
            return Output(scores, self.classes, scores.argmax(axis=1), kind)
        return Output(scores, self.classes, self._decisions(inputs), kind)

    def _call(self, method: str, inputs: Any) -> Any:
        return getattr(self.last, method)(inputs, **self.options)

    def _shifted(self, inputs: Any, offset: Any) -> np.ndarray:
        return offsets.of_estimator(self.last, inputs, offset, self.options)

    def _cut(self, inputs: Any, offset: np.ndarray | None, method: str) -> Output:
        """Decides for a booster whose own predict cannot: it takes no offset, or gives margins in place of classes."""
        scores = self.last.predict(inputs, raw_score=True) if offset is None else self._shifted(inputs, offset)
        output = Output.by_class(scores, self.classes, "margin" if self.gives_margins else "probability")
        if is_a(self.last, "XGBModel", "CatBoost"):
            cut = self.last.get_probability_threshold() if is_a(self.last, "CatBoost") else 0.5
            output.chosen = (scores > cut).astype(int)
        return Output(None, self.classes, output.chosen, "class") if method == "predict" else output

    def _by_class(self, result: Any, method: str) -> np.ndarray | None:
        scores = np.asarray(result, float).reshape(len(result), -1)
        if len(self.classes) == 2 and (scores.shape[1] == 1 or self.gives_margins):
            return Output.by_class(
                scores[:, -1], self.classes, "margin" if self.gives_margins else METHODS[method]
            ).scores
        pairwise = method == "decision_function" and self.pairwise
        return scores if scores.shape[1] == len(self.classes) and not pairwise else None

    def _decisions(self, inputs: Any) -> np.ndarray:
        decided = self._call("predict", inputs)
        if np.ndim(decided) > 1 and np.shape(decided)[1] > 1:
            raise RefusalError(
                f"it makes {np.shape(decided)[1]} decisions for each row, as a model of several labels does."
                " Write a function that gives the one to audit."
            )
        codes, labels = pd.factorize(np.ravel(decided))
        return np.asarray(np.array([self._place(label) for label in labels])[codes])

    def _place(self, label: Any) -> int:
        # CatBoost gives booleans back as their names.
        for spelling in (spelt(label), spelt(label).lower(), {"true": "1", "false": "0"}.get(spelt(label))):
            if spelling in self.classes:
                return self.classes.index(spelling)
        raise RefusalError(f"it predicts {spelt(label)}, which is none of its classes: {', '.join(self.classes)}.")


def _names(model: Any) -> list[Any]:
    """A wrapper may have no names of its own, or those of LightGBM, which puts an underscore for each space."""
    found = [
        list(_attribute(own, "feature_names_in_", "feature_name_", "feature_names_"))
        for own in wrappers.receivers(model)
    ]
    return max(found, key=lambda names: (are_real(names), bool(names), sum(" " in str(name) for name in names)))


def _attribute(model: Any, *names: str) -> Any:
    return next((found for name in names if (found := getattr(model, name, None)) is not None), [])


def _gives_margins(model: Any) -> bool:
    """Whether a classifier's predict_proba gives margins, for want of a link."""
    if is_a(model, "LGBMClassifier"):
        return callable(getattr(model, "objective_", None))
    return is_a(model, "XGBClassifier") and model.objective == "binary:logitraw"


def _most_probable(model: Any) -> bool:
    own = getattr(type(model).predict, "__qualname__", "")
    if own == "XGBClassifier.predict":
        return model.objective in ("binary:logistic", "multi:softprob")
    return own in MOST_PROBABLE
