"""The trees of scikit-learn and CatBoost as arrays of nodes. ExportedTrees.java reads them."""

from __future__ import annotations

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from qstress_worker.tree_columns import UnknownPartError, spelt
from qstress_worker.wrappers import is_a

# A leaf's left child is -1, and its right one its place among the tree's leaves. A lane is twice the column, and one
# more if a missing value goes left. A split on categories has the complement of its lane, and its set's place as its cut.
NODE = np.dtype([("left", "<i4"), ("right", "<i4"), ("lane", "<i4"), ("cut", "<f8")])
MOST_BYTES = 350_000_000

LINKS = {"IdentityLink": "identity", "LogLink": "exp", "LogitLink": "sigmoid", "MultinomialLogit": "softmax"}
CATBOOST_LINKS = {
    "Logloss": "sigmoid",
    "CrossEntropy": "sigmoid",
    "Focal": "sigmoid",
    "MultiClass": "softmax",
    "MultiClassOneVsAll": "sigmoid",
}


class Nodes:
    def __init__(self, start: Any, width: int, link: str, **output: Any) -> None:
        self.header = {"start": [spelt(own) for own in np.ravel(start)], "width": width, "link": link, **output}
        self.trees: list[list[int]] = []
        self.sets: list[list[int]] = []
        self.body = bytearray()

    def add(self, output: int, left: Any, right: Any, lanes: Any, cuts: Any, values: Any) -> None:
        """Adds a tree whose root is its first node. There are values for every node, of which only the leaves' count."""
        leaves = np.asarray(left) < 0
        nodes = np.empty(len(leaves), NODE)
        nodes["left"], nodes["lane"], nodes["cut"] = left, lanes, cuts
        nodes["right"] = np.where(leaves, np.cumsum(leaves) - 1, right)
        self.trees.append([output, len(nodes), int(leaves.sum())])
        self.body += nodes.tobytes() + np.asarray(values, "<f8")[leaves].tobytes()
        if len(self.body) > MOST_BYTES:
            raise UnknownPartError(f"its trees would take more than {MOST_BYTES // 1_000_000} MB")

    def add_sklearn(self, output: int, tree: Any, values: Any) -> None:
        lanes = 2 * tree.feature + getattr(tree, "missing_go_to_left", 0)
        self.add(output, tree.children_left, tree.children_right, lanes, tree.threshold, values)

    def describe(self) -> dict[str, Any]:
        return {**self.header, "trees": self.trees, "sets": self.sets}


def of_forest(model: Any) -> Nodes:
    """A forest, or a single tree."""
    if model.n_outputs_ != 1:
        raise UnknownPartError("it has several targets")
    trees = [own.tree_ for own in getattr(model, "estimators_", [model])]
    width = int(getattr(model, "n_classes_", 1))
    nodes = Nodes(np.zeros(width), width, "identity", divisor=len(trees))
    for tree in trees:
        values = tree.value[:, 0, :width]
        # Before version 1.4 a leaf held its classes' weights, not their shares.
        if hasattr(model, "classes_") and not np.allclose(values.sum(axis=1), 1):
            values = values / values.sum(axis=1, keepdims=True)
        nodes.add_sklearn(0, tree, values)
    return nodes


def of_gradient_boosting(model: Any) -> Nodes:
    constant = model.init_ == "zero" or (
        is_a(model.init_, "DummyClassifier", "DummyRegressor") and model.init_.strategy not in ("stratified", "uniform")
    )
    if not constant:
        raise UnknownPartError(f"it starts from a {type(model.init_).__name__}")
    start = model._raw_predict_init(np.zeros((1, model.n_features_in_), np.float32))
    classes = len(getattr(model, "classes_", []))
    link = "identity" if classes == 0 else "sigmoid" if classes == 2 else "softmax"
    # It decides for the second class at a margin of 0 too.
    nodes = Nodes(start, 1, link, cut=spelt(-math.ulp(0)), slope=2 if model.loss == "exponential" else 1)
    for stage in model.estimators_:
        for output, own in enumerate(stage):
            nodes.add_sklearn(output, own.tree_, model.learning_rate * own.tree_.value[:, 0, 0])
    return nodes


def of_histogram_boosting(model: Any) -> Nodes:
    link = type(model._loss.link).__name__
    if link not in LINKS:
        raise UnknownPartError(f"it has the link {link}")
    nodes = Nodes(model._baseline_prediction, 1, LINKS[link], cut=spelt(0))
    for stage in model._predictors:
        for output, predictor in enumerate(stage):
            own = predictor.nodes
            lanes, cuts = 2 * own["feature_idx"] + own["missing_go_to_left"], own["num_threshold"].copy()
            for at in np.flatnonzero(own["is_categorical"] & ~own["is_leaf"].astype(bool)):
                words = predictor.raw_left_cat_bitsets[own["bitset_idx"][at]].astype("<u4")
                lanes[at], cuts[at] = ~lanes[at], len(nodes.sets)
                nodes.sets.append(np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little")).tolist())
            left = np.where(own["is_leaf"], -1, own["left"].astype(int))
            nodes.add(output, left, own["right"], lanes, cuts, own["value"])
    return nodes


def of_catboost(model: Any) -> Nodes:
    """A symmetric tree has one split for each level, and its last split gives the highest bit of a leaf's number."""
    if model.get_cat_feature_indices() or model.get_text_feature_indices() or model.get_embedding_feature_indices():
        raise UnknownPartError("CatBoost encodes some of its inputs itself")
    with tempfile.TemporaryDirectory(dir="..") as folder:
        model.save_model(f"{folder}/model.json", format="json")
        saved = json.loads(Path(folder, "model.json").read_bytes())
    if "oblivious_trees" not in saved:
        raise UnknownPartError("its trees are not symmetric")
    features = {own["feature_index"]: own for own in saved["features_info"]["float_features"]}
    scale, bias = saved["scale_and_bias"]
    trees = saved["oblivious_trees"]
    width = len(trees[0]["leaf_values"]) >> len(trees[0]["splits"] or [])
    nodes = Nodes(np.resize(bias or 0, width), width, **_catboost_output(model))
    for tree in trees:
        splits = (tree["splits"] or [])[::-1]
        inputs = [features[split["float_feature_index"]] for split in splits]
        lanes = [2 * own["flat_feature_index"] + (own["nan_value_treatment"] != "AsTrue") for own in inputs]
        levels = 2 ** np.arange(len(splits) + 1)
        at = np.arange(levels.sum())
        left = np.where(at < levels[-1] - 1, 2 * at + 1, -1)
        cuts = np.repeat([*(np.float32(split["border"]) for split in splits), 0], levels)
        values = np.vstack([np.zeros((levels[-1] - 1, width)), scale * np.reshape(tree["leaf_values"], (-1, width))])
        nodes.add(0, left, left + 1, np.repeat([*lanes, 0], levels), cuts, values)
    return nodes


def _catboost_output(model: Any) -> dict[str, Any]:
    loss = str(model.get_all_params().get("loss_function", "")).split(":")[0]
    classifier = is_a(model, "CatBoostClassifier")
    if loss == "RMSEWithUncertainty" or (classifier and loss not in CATBOOST_LINKS):
        raise UnknownPartError(f"it has the loss {loss}")
    if not classifier:
        return {"link": "exp" if loss in ("Poisson", "Tweedie") and is_a(model, "CatBoostRegressor") else "identity"}
    threshold = model.get_probability_threshold()
    return {"link": CATBOOST_LINKS[loss], "cut": spelt(-math.log(1 / threshold - 1) + 0.0)}
