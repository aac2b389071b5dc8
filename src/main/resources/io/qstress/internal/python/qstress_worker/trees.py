"""Hands a model's trees to the JVM, which then walks them itself. PythonTrees.java is the other side."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import boosters, frames, tree_nodes, wrappers
from qstress_worker.estimators import Estimator
from qstress_worker.predictors import OFFSET, Predictor
from qstress_worker.tree_columns import Column, Follower, Table, UnknownPartError, spelt
from qstress_worker.wrappers import is_a

LIBRARIES = ("sklearn", "lightgbm", "xgboost", "catboost")
FORESTS = ("BaseDecisionTree", "ForestClassifier", "ForestRegressor")
TREES = (*FORESTS, "BaseGradientBoosting", "BaseHistGradientBoosting", "LGBMModel", "XGBModel", "Booster", "CatBoost")


def describe(predictor: Predictor) -> dict[str, Any]:
    """Whether there are trees anywhere in the model, and what the JVM needs to look for signs in a booster."""
    if isinstance(predictor, boosters.Booster):
        rounds = predictor.rounds if isinstance(predictor, boosters.XgBoost) else 0
        return {"hasTrees": True, "booster": {"allRounds": not rounds, "mayHideCodes": True, "keepsCode": False}}
    if not isinstance(predictor, Estimator):
        return {"hasTrees": False}
    described: dict[str, Any] = {"hasTrees": any(is_a(part, *TREES) for part in wrappers.parts(predictor.model))}
    last, bare = predictor.last, predictor.from_trees_alone
    if is_a(last, "LGBMModel", "XGBModel"):
        # A pickled estimator keeps its code for missing values, but not that it was fitted on a sparse matrix.
        may_be_sparse = is_a(last, "XGBModel") and not last.get_booster().feature_names and last.missing != 0
        hides = not predictor.transformers and (bare or may_be_sparse)
        described["booster"] = {"allRounds": False, "mayHideCodes": hides, "keepsCode": not bare}
    return described


def booster_file(predictor: Predictor) -> bytes:
    """LightGBM writes the rounds up to its best, as its predict takes them. XGBoost writes all."""
    own = _last(predictor)
    try:
        booster = own.booster_ if is_a(own, "LGBMModel") else own.get_booster() if is_a(own, "XGBModel") else own
        return bytes(booster.save_raw("ubj") if hasattr(booster, "save_raw") else booster.model_to_string().encode())
    except Exception:
        # The JVM refuses an empty file, and the library goes on scoring.
        return b""


def export(predictor: Predictor, question: dict[str, Any]) -> tuple[dict[str, Any], bytes | bytearray]:
    """The columns that the trees get, and the trees themselves unless they are in a booster's file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _export(predictor, question)
    except UnknownPartError as error:
        return {"unknown": str(error)}, b""
    except Exception as error:
        return {"unknown": f"reading its trees raised {type(error).__name__}: {str(error)[:200]}"}, b""


def _last(predictor: Any) -> Any:
    return predictor.last if isinstance(predictor, Estimator) else predictor.booster


def _library(model: Any) -> str:
    return str(type(model).__module__.split(".")[0])


def _export(predictor: Predictor, question: dict[str, Any]) -> tuple[dict[str, Any], bytes | bytearray]:
    model = _last(predictor)
    if not is_a(model, *TREES):
        raise UnknownPartError(f"its trees are inside a {type(model).__name__}")
    if _library(model) not in LIBRARIES:
        raise UnknownPartError(f"it is a {type(model).__name__}, whose predict may be its own")
    follower = Follower()
    table = _inputs(predictor, question)
    steps = list(predictor.transformers) if isinstance(predictor, Estimator) else []
    if is_a(model, "BaseHistGradientBoosting") and model.is_categorical_ is not None:
        steps.append(model._preprocessor)
    for step in steps:
        table = follower.follow(step, table)
    columns = [column.as_number(_library(model) in ("lightgbm", "xgboost")) for column in table.columns]
    header: dict[str, Any] = {}
    nodes = None
    if _library(model) == "xgboost":
        header, columns = _of_xgboost(predictor, model, Table(columns, table.sparse))
    elif _library(model) == "lightgbm":
        header = _of_lightgbm(model)
    elif is_a(model, "BaseHistGradientBoosting"):
        nodes = tree_nodes.of_histogram_boosting(model)
    elif is_a(model, "CatBoost"):
        nodes, columns = tree_nodes.of_catboost(model), [column.then("float") for column in columns]
    else:
        follower.need_finite(columns)
        follower.gapless += columns if table.sparse or not _takes_gaps(model) else []
        nodes = tree_nodes.of_forest(model) if is_a(model, *FORESTS) else tree_nodes.of_gradient_boosting(model)
        columns = [column.then("float") for column in columns]
    header |= {**(nodes.describe() if nodes else {}), "columns": [column.describe() for column in columns]}
    return {**header, **follower.describe()}, nodes.body if nodes else b""


def _inputs(predictor: Predictor, question: dict[str, Any]) -> Table:
    """The frame's columns. One of text gets the objects that stand for the texts of its codes."""
    known = predictor.inputs.by_key()
    entries = [entry for entry in question["columns"] if entry["name"] != OFFSET]
    empty = predictor.inputs.completed(predictor.retype(frames.frame({"columns": entries, "rows": 0}, b"", known)))
    places = {entry["name"]: place for place, entry in enumerate(entries)}
    columns = []
    for name, dtype in empty.dtypes.items():
        place = places.get(name, -1)
        entry = entries[place] if place >= 0 else {"dtype": "absent"}
        column = Column(str(name), place, getattr(dtype, "numpy_dtype", dtype))
        if entry.get("texts"):
            texts = [*entry["texts"], None]
            flags = pd.Series([*(text == "true" for text in entry["texts"]), np.nan], dtype=object)
            objects = known[entry["known"]].column(texts, np.arange(len(texts))) if entry["known"] else flags
            column = replace(column, objects=pd.Series(objects), dtype=np.dtype(object if entry["known"] else bool))
        elif not entry["dtype"].startswith(("int", "float", "bool")) or column.dtype.kind not in "biuf":
            column = replace(column, dtype=np.dtype(object), obstacle="is no number, and has no known categories")
        columns.append(column.then("float") if column.dtype == np.float32 else column)
    return Table(columns)


def _takes_gaps(model: Any) -> bool:
    own = model.estimators_[0] if is_a(model, "BaseForest") else model
    return hasattr(own, "_support_missing_values") and bool(own._support_missing_values(np.zeros((1, 1))))


def _of_lightgbm(model: Any) -> dict[str, Any]:
    if is_a(model, "LGBMModel") and model.get_params().get("pred_early_stop"):
        raise UnknownPartError("it stops each prediction early")
    return {}


def _of_xgboost(predictor: Predictor, model: Any, table: Table) -> tuple[dict[str, Any], list[Column]]:
    """XGBoost takes a sparse matrix's zeros for missing values, and an estimator its own code too."""
    columns = [column.then("replace", 0, np.nan) for column in table.columns] if table.sparse else table.columns
    if isinstance(predictor, boosters.XgBoost):
        return {"rounds": predictor.rounds}, columns
    if not pd.isna(model.missing):
        columns = [column.then("float").then("replace", np.float32(model.missing), np.nan) for column in columns]
    best = model.get_booster().attr("best_iteration")
    header: dict[str, Any] = {"rounds": int(best) + 1 if best else 0}
    if is_a(model, "XGBClassifier") and model.objective == "multi:softmax":
        header |= {"link": "softmax", "cut": spelt(0)}
    elif is_a(model, "XGBClassifier") and model.objective == "binary:logitraw":
        header["cut"] = spelt(0.5)
    return header, columns
