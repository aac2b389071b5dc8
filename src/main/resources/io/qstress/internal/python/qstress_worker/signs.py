"""A booster does not record all that its predict was told in fitting. These are the traces that remain in its trees."""

from __future__ import annotations

import json
import math
from typing import Any

from qstress_worker.wrappers import is_a

LOG_LINKS = ("count:poisson", "reg:gamma", "reg:tweedie", "poisson", "gamma", "tweedie")

# The first tree's root corrects the start by about nothing where that was the labels' mean.
FAR_FROM_MEAN = 0.15


def of_estimator(estimator: Any, from_trees_alone: bool) -> dict[str, Any]:
    if is_a(estimator, "LGBMModel"):
        return of_lightgbm(estimator.booster_)
    if not is_a(estimator, "XGBModel"):
        return {}
    booster = estimator.get_booster()
    found = of_xgboost(booster, all_rounds=False)
    if from_trees_alone:
        return found
    # A pickled estimator keeps its code for missing values, but not that it was fitted on a sparse matrix.
    may_be_sparse = not booster.feature_names and estimator.missing != 0
    return {**found, "keepsCode": True, "splits": found["splits"] if may_be_sparse else []}


def of_lightgbm(booster: Any) -> dict[str, Any]:
    """LightGBM adds the labels' mean to its first tree, and notes a shrinkage of 1 there, unless it had an init_score."""
    model = booster.dump_model(num_iteration=1)
    text = booster.model_to_string(num_iteration=1)
    usual = "[boosting: gbdt]" in text and "[boost_from_average: 1]" in text
    logarithmic = model.get("objective", "").split(" ")[0] in LOG_LINKS
    shrunk = any(tree["shrinkage"] != 1 for tree in model["tree_info"])
    return {"offsetSign": "an init_score"} if usual and logarithmic and shrunk else {}


def of_xgboost(booster: Any, all_rounds: bool) -> dict[str, Any]:
    import xgboost

    learner = json.loads(booster.save_raw("json"))["learner"]
    model = learner["gradient_booster"].get("gbtree", learner["gradient_booster"])["model"]
    trees = model.get("trees", [])
    found: dict[str, Any] = {"splits": _splits(trees, booster.num_features())}
    # Before version 3 the start was only a step towards the mean.
    from_mean = learner["learner_model_param"].get("boost_from_average") == "1" and xgboost.__version__ >= "3"
    logarithmic = learner["objective"]["name"] in LOG_LINKS
    if trees and from_mean and logarithmic and abs(trees[0]["base_weights"][0]) > FAR_FROM_MEAN:
        found["offsetSign"] = "a base_margin"
    best, rounds = booster.attr("best_iteration"), booster.num_boosted_rounds()
    if all_rounds and best and int(best) + 1 < rounds:
        found["warnings"] = [
            f"The booster stopped early, and was best after {int(best) + 1} of its {rounds} rounds. All {rounds} are"
            " used, as in its own predict, whereas an XGBClassifier or XGBRegressor stops at the best. For that, save"
            f" the estimator with its own save_model, or save booster[:{int(best) + 1}]."
        ]
    return found


def _splits(trees: list[dict[str, Any]], count: int) -> list[dict[str, float]]:
    """For each input, the extreme cuts at which missing values go with the high values, and with the low ones."""
    cuts: list[tuple[list[float], list[float]]] = [([], []) for _ in range(count)]
    for tree in trees:
        kinds = tree.get("split_type") or [0] * len(tree["left_children"])
        for child, kind, place, cut, low in zip(
            tree["left_children"], kinds, tree["split_indices"], tree["split_conditions"], tree["default_left"]
        ):
            if child >= 0 and kind == 0 and math.isfinite(cut):
                cuts[place][int(low)].append(cut)
    return [
        {
            **({"leastHigh": min(high), "greatestHigh": max(high)} if high else {}),
            **({"greatestLow": max(low)} if low else {}),
        }
        for high, low in cuts
    ]
