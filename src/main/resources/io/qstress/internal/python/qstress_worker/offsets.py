"""Adds model.offset to a booster's margin, before its link."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qstress_worker import RefusalError
from qstress_worker.wrappers import is_a


def can_shift(estimator: Any) -> bool:
    return is_a(estimator, "XGBModel", "LGBMModel", "CatBoost")


def of_estimator(estimator: Any, inputs: Any, offset: np.ndarray, options: dict[str, int]) -> np.ndarray:
    """A regressor's predictions, or the scores of a classifier's second class."""
    classifier = hasattr(estimator, "predict_proba")
    predict = estimator.predict_proba if classifier else estimator.predict
    if is_a(estimator, "LGBMModel"):
        return of_lightgbm(estimator.booster_, estimator.predict(inputs, raw_score=True), offset)
    if is_a(estimator, "XGBModel"):
        scores = np.asarray(predict(inputs, base_margin=offset))
    else:
        import catboost

        pool = catboost.Pool(
            inputs,
            cat_features=estimator.get_cat_feature_indices(),
            text_features=estimator.get_text_feature_indices(),
            baseline=offset,
            **options,
        )
        scores = np.asarray(predict(pool, **options))
    return scores[:, 1] if classifier else scores


def lightgbm_link(booster: Any) -> Callable[[np.ndarray], Any]:
    """LightGBM's predict takes no init_score, so its link is applied here."""
    model = booster.dump_model(num_iteration=1)
    name, *settings = model.get("objective", "custom").split(" ")
    if model.get("average_output") or model["num_tree_per_iteration"] > 1 or "sqrt" in settings:
        raise RefusalError("model.offset is added to one sum of trees, and its score is none. Remove the key.")
    if name in ("binary", "cross_entropy"):
        slope = next((float(own.split(":")[1]) for own in settings if own.startswith("sigmoid:")), 1.0)
        return lambda margin: 1 / (1 + np.exp(-slope * margin))
    if name == "cross_entropy_lambda":
        return lambda margin: np.logaddexp(0, margin)
    return np.exp if name in ("poisson", "gamma", "tweedie") else np.asarray


def of_lightgbm(booster: Any, margins: Any, offset: np.ndarray) -> np.ndarray:
    return np.asarray(lightgbm_link(booster)(margins + offset))
