"""Loads a model from the working folder, by what its file holds."""

from __future__ import annotations

import builtins
import contextlib
import functools
import importlib
import importlib.util
import pickle
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qstress_worker import RefusalError, boosters, wrappers
from qstress_worker.estimators import Estimator
from qstress_worker.predictors import Predictor
from qstress_worker.regressions import Regression
from qstress_worker.signatures import Signature
from qstress_worker.wrappers import is_a

FLAVOURS = ("sklearn", "lightgbm", "xgboost", "catboost", "statsmodels")
FORMULA_NAMES = {"np": "numpy", "numpy": "numpy", "pd": "pandas", "pandas": "pandas", "math": "math"}


def load(entry: str, threads: int) -> Predictor:
    file, colon, name = entry.rpartition(".py:")
    if colon:
        return _predictor(_from_source(Path(file + ".py"), name), threads)
    path = Path(entry)
    if path.is_dir():
        return _from_mlflow(path, threads)
    if path.suffix == ".py":
        raise RefusalError(f"it names no function. Write {entry}:NAME.")
    return _predictor(_from_file(path), threads)


def _predictor(model: Any, threads: int, names: Sequence[str] = ()) -> Predictor:
    """The names serve a model that has none of its own."""
    library = type(model).__module__.split(".")[0]
    if is_a(model, "Booster"):
        return (boosters.LightGbm if library == "lightgbm" else boosters.XgBoost)(model, threads, names)
    if library == "statsmodels" and hasattr(model, "model") and hasattr(model, "predict"):
        return Regression(model, names)
    if library == "catboost":
        model = boosters.catboost_estimator(model, from_file=False)
    if hasattr(model, "predict") and not isinstance(model, type):
        _limit_threads(model, threads)
        return Estimator(model, threads, names)
    if callable(model):
        return Predictor(model)
    raise RefusalError(
        f"it holds a {type(model).__name__}, which has no predict. Save a fitted estimator, or a function."
    )


def _limit_threads(model: Any, threads: int) -> None:
    """An estimator remembers the threads that it was fitted with, and so does each one within it."""
    for part in wrappers.parts(model):
        if "n_jobs" in vars(part):
            part.n_jobs = threads
        if is_a(part, "XGBModel") and hasattr(part, "_Booster"):
            part.get_booster().set_param({"nthread": threads})


def _from_source(path: Path, name: str) -> Any:
    spec = importlib.util.spec_from_file_location(
        path.stem if path.stem not in sys.modules else "model", path.resolve()
    )
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    try:
        return functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        offered = ", ".join(key for key, value in vars(module).items() if callable(value) and not key.startswith("_"))
        raise RefusalError(f"{path.name} defines no {name}. Choose from: {offered}.") from None


def _from_file(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(64)
    if head.startswith((b"tree\n", b"tree\r")):
        return importlib.import_module("lightgbm").Booster(model_file=str(path))
    if head.startswith(b"binf") or (head.startswith(b"{") and (b"learner" in head or b"Config" in head)):
        return importlib.import_module("xgboost").Booster(model_file=bytearray(path.read_bytes()))
    if head.startswith(b"CBM1"):
        model = importlib.import_module("catboost").CatBoost().load_model(str(path))
        return boosters.catboost_estimator(model, from_file=True)
    try:
        return _unpickled(path)
    except ModuleNotFoundError:
        raise
    except Exception as error:
        remedy = (
            "A pickle holds only the name of a class from a script or a notebook. Move it to a module, and list that in model.files."
            if "__main__" in str(error)
            else "Its formula calls something of your own. Write a .py file that defines that name and loads the model, and give it as FILE.py:NAME."
            if _lacks_name(error)
            else "Give a whole pickle or joblib file, and an interpreter with the versions of the libraries that saved it."
        )
        raise RefusalError(f"it does not load as a pickle ({type(error).__name__}: {error}). {remedy}") from error


def _unpickled(path: Path) -> Any:
    """statsmodels evaluates a formula again as it loads, and looks for the names in it, such as np, in its caller."""
    with contextlib.suppress(ModuleNotFoundError):
        importlib.import_module("joblib")

    def read() -> Any:
        return sys.modules["joblib"].load(path) if "joblib" in sys.modules else pickle.loads(path.read_bytes())

    try:
        return read()
    except Exception as error:
        if not _lacks_name(error):
            raise
    for name, module in FORMULA_NAMES.items():
        vars(builtins).setdefault(name, importlib.import_module(module))
    return read()


def _lacks_name(error: Exception) -> bool:
    """patsy and formulaic each wrap the NameError in an error of their own."""
    return isinstance(error, NameError) or "NameError" in str(error)


def _from_mlflow(path: Path, threads: int) -> Predictor:
    if not (path / "MLmodel").exists():
        raise RefusalError("it is a folder with no file MLmodel. Name an MLflow model's folder, or a file.")
    saved = importlib.import_module("mlflow.models").Model.load(str(path))
    signature = Signature(saved.get_input_schema())
    # The library's own object gives probabilities, where MLflow's wrapper gives only decisions.
    flavour = next((name for name in FLAVOURS if name in saved.flavors), None)
    if flavour is None:
        return signature.of_pyfunc(importlib.import_module("mlflow.pyfunc").load_model(str(path)))
    model = importlib.import_module(f"mlflow.{flavour}").load_model(str(path))
    predictor = _predictor(model, threads, signature.names)
    if isinstance(predictor, Estimator):
        predictor.from_trees_alone = flavour == "xgboost"
    return signature.around(predictor)
