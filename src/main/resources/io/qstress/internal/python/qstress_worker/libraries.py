"""XGBoost's and LightGBM's own boosters, which have no classes and no decisions but by their objectives."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import categories
from qstress_worker.predictors import Output, Predictor, unnamed


class Booster(Predictor):
    def __init__(self, function: Callable[[Any], Any], names: list[str], count: int, classes: int, kind: str) -> None:
        super().__init__(function, [] if unnamed(names) else names)
        self.count = count
        self.classes = [str(number) for number in range(classes)]
        self.kind = kind

    def predict(self, frame: pd.DataFrame, method: str, decides: bool) -> Output:
        output = super().predict(frame, method, decides)
        if not self.classes or output.scores is None:
            return output
        scores = output.scores
        if scores.shape[1] == 1:
            scores = np.hstack([-scores if self.kind == "margin" else 1 - scores, scores])
        return Output(scores, self.classes, scores.argmax(axis=1), self.kind)


def lightgbm(booster: Any, threads: int) -> Predictor:
    objective = booster.dump_model(num_iteration=1).get("objective", "").split(" ")[0]
    classes = (
        2 if objective == "binary" else booster.num_model_per_iteration() if objective.startswith("multiclass") else 0
    )

    def predict(frame: pd.DataFrame) -> Any:
        categories.require_all(booster, frame)
        return booster.predict(frame, num_threads=threads)

    predictor = Booster(
        predict,
        booster.feature_name(),
        booster.num_feature(),
        classes,
        "probability",
    )
    predictor.known = categories.of_lightgbm(booster, predictor.names) if predictor.names else {}
    return predictor


def xgboost(booster: Any, threads: int) -> Predictor:
    booster.set_param({"nthread": threads})
    learner = json.loads(booster.save_config())["learner"]
    objective = learner["objective"]["name"]
    classes = 2 if objective.startswith("binary:") else int(learner["learner_model_param"]["num_class"])
    kind = {"binary:logitraw": "margin", "multi:softmax": "margin", "binary:hinge": "class"}.get(
        objective, "probability"
    )
    # A file that an estimator saved stops where that estimator would: at its best round.
    best = booster.attr("best_iteration") if booster.attr("scikit_learn") else None

    def predict(frame: pd.DataFrame) -> Any:
        import xgboost

        rows = xgboost.DMatrix(
            frame if booster.feature_names else frame.to_numpy(), enable_categorical=True, nthread=threads
        )
        return booster.predict(rows, output_margin=kind == "margin", iteration_range=(0, int(best) + 1 if best else 0))

    predictor = Booster(predict, booster.feature_names or [], booster.num_features(), classes, kind)
    predictor.known = categories.of_xgboost(booster, predictor.names)
    predictor.coded = [name for name, own in zip(predictor.names, booster.feature_types or []) if own == "c"]
    return predictor
