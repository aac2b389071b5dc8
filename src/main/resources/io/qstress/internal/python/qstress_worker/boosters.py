"""The boosting libraries' own models, which have no classes and no decisions but by their objectives."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import category_lists, lineage, offsets
from qstress_worker.inputs import Inputs
from qstress_worker.predictors import Output, Predictor

CATBOOST_CLASSIFIERS = ("Logloss", "CrossEntropy", "MultiClass", "MultiClassOneVsAll", "MultiLogloss", "Focal")
XGBOOST_KINDS = {"binary:logitraw": "margin", "multi:softmax": "margin", "binary:hinge": "class"}


class Booster(Predictor):
    def __init__(self, booster: Any, inputs: Inputs, classes: int, kind: str) -> None:
        super().__init__(lambda frame: self.scores(frame, None), inputs)
        self.booster = booster
        self.classes = [str(number) for number in range(classes)]
        self.kind = kind
        self.takes_offset = classes <= 2
        if inputs.names:
            lineage.trace(booster, inputs)

    def scores(self, frame: pd.DataFrame, offset: np.ndarray | None) -> Any:
        raise NotImplementedError

    def shifted(self, frame: pd.DataFrame, offset: np.ndarray) -> Any:
        return self.scores(frame, offset)

    def predict(self, frame: pd.DataFrame, offset: np.ndarray | None, method: str, decides: bool) -> Output:
        output = super().predict(frame, offset, method, decides)
        return Output.by_class(output.scores, self.classes, self.kind) if self.classes else output


class LightGbm(Booster):
    def __init__(self, booster: Any, threads: int, others: Sequence[str]) -> None:
        objective = booster.dump_model(num_iteration=1).get("objective", "").split(" ")[0]
        many = booster.num_model_per_iteration() if objective.startswith("multiclass") else 0
        inputs = Inputs.named(booster.feature_name(), booster.num_feature(), others)
        super().__init__(booster, inputs, 2 if objective == "binary" else many, "probability")
        self.threads = threads

    def scores(self, frame: pd.DataFrame, offset: np.ndarray | None) -> Any:
        category_lists.require_all(self.booster, frame)
        scores = self.booster.predict(frame, raw_score=offset is not None, num_threads=self.threads)
        return scores if offset is None else offsets.of_lightgbm(self.booster, scores, offset)


class XgBoost(Booster):
    def __init__(self, booster: Any, threads: int, others: Sequence[str]) -> None:
        booster.set_param({"nthread": threads})
        learner = json.loads(booster.save_config())["learner"]
        objective = learner["objective"]["name"]
        classes = 2 if objective.startswith("binary:") else int(learner["learner_model_param"]["num_class"])
        inputs = Inputs.named(booster.feature_names or [], booster.num_features(), others)
        super().__init__(booster, inputs, classes, XGBOOST_KINDS.get(objective, "probability"))
        self.threads = threads
        # A file that an estimator saved stops where that estimator would: at its best round.
        best = booster.attr("best_iteration") if booster.attr("scikit_learn") else None
        self.rounds = int(best) + 1 if best else 0

    def scores(self, frame: pd.DataFrame, offset: np.ndarray | None) -> Any:
        import xgboost

        rows = xgboost.DMatrix(
            frame if self.booster.feature_names and self.inputs.names else frame.to_numpy(),
            base_margin=offset,
            enable_categorical=True,
            nthread=self.threads,
        )
        return self.booster.predict(
            rows, output_margin=self.kind == "margin", iteration_range=(0, self.rounds), validate_features=False
        )


def catboost_estimator(model: Any, from_file: bool) -> Any:
    """CatBoost's plain model, as catboost.train and a .cbm file give it, as the estimator that its loss calls for."""
    import catboost

    if type(model) is not catboost.CatBoost:
        return model
    loss = str(model.get_all_params().get("loss_function", "")).split(":")[0]
    if loss in CATBOOST_CLASSIFIERS or len(model.classes_):
        model.__class__ = catboost.CatBoostClassifier
    elif from_file:
        # A regressor undoes the logarithm of a Poisson or Tweedie loss. A pickled plain model keeps its own predict.
        model.__class__ = catboost.CatBoostRegressor
    return model
