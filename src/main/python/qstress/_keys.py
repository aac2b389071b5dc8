"""Turns a call's arguments into a job's keys. What a job file could not hold is lent to the JVM under a name.

LentNames.java knows those names by their form, and tells readers what each stands for.
"""

from __future__ import annotations

import contextlib
import inspect
import json
import os
import site
import sys
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle
import pandas as pd

from qstress import _frames
from qstress._errors import InvalidJobError
from qstress._session import Session, is_pyspark


class Keys(contextlib.ExitStack):
    """Whatever is lent is taken back when this closes."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="qstress-lent-")))

    def json(self, data: Any, keys: Mapping[str, Any]) -> str:
        job = {key: value for key, value in keys.items() if value is not None}
        if not isinstance(job.get("input", {}), Mapping):
            raise InvalidJobError(
                "Cannot use this input: give a dict, such as {'weight': 'exposure'}. The data goes first."
            )
        job["input"] = {**job.get("input", {}), **self.table(data)}
        if isinstance(job.get("output"), (str, os.PathLike)):
            job["output"] = {"path": job["output"]}
        for key in job.keys() & {"model", "challenger"}:
            job[key] = self._model(job[key], key)
        try:
            return json.dumps(self._towards(job), default=_plain, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise InvalidJobError(
                f"Cannot use these keys: {error}. Give dicts, lists, texts, finite numbers and booleans."
            ) from None

    def _towards(self, tree: Any) -> Any:
        """A frame can stand for a second table, as of ``toward`` or ``drift``."""
        if isinstance(tree, Mapping):
            return {
                key: self.table(value)["table"]
                if key == "table" and not isinstance(value, str)
                else self._towards(value)
                for key, value in tree.items()
            }
        return [self._towards(item) for item in tree] if isinstance(tree, (list, tuple)) else tree

    def table(self, data: Any) -> dict[str, str]:
        """The key that names a frame or a path."""
        if data is None:
            return {}
        if isinstance(data, (str, os.PathLike)):
            return {"path": os.fspath(data)}
        kind = "pandas" if isinstance(data, pd.DataFrame) else "Spark"
        view = f"qstress_{kind}_frame_{uuid.uuid4().hex[:8]}"
        if isinstance(data, pd.DataFrame):
            _frames.write(data, self.folder / view, self.session.spark.sparkContext.defaultParallelism)
            self.session.wait(self.session.notebook.frame(str(self.folder / view), view))
        elif is_pyspark(data) and hasattr(type(data), "createOrReplaceTempView"):
            data.createOrReplaceTempView(view)
        else:
            raise InvalidJobError(
                f"Cannot use a {type(data).__name__} as the data: give a pandas or Spark frame, or a path."
            )
        # The catalog's own dropTempView would also drop the frame from Spark's cache.
        self.callback(self.session.spark._jsparkSession.sessionState().catalog().dropTempView, view)
        return {"table": view}

    def _model(self, given: Any, role: str) -> dict[str, Any]:
        model = dict(given) if isinstance(given, Mapping) else {"python": given}
        for key in ("python", "pipeline"):
            if is_pyspark(model.get(key)):
                model.setdefault("name", _name(model[key]))
                model["pipeline"] = self._pipeline(model.pop(key))
        if model.get("python") is None:
            return model
        if not isinstance(model["python"], (str, os.PathLike)):
            model.setdefault("name", _name(model["python"]))
            model["python"] = self._pickle(model["python"], role)
            files = model.get("files", [])
            # What cloudpickle writes, only cloudpickle can read, so it goes along.
            model["files"] = [
                *([files] if isinstance(files, (str, os.PathLike)) else files),
                Path(cloudpickle.__file__).parent,
            ]
        model.setdefault(
            "interpreter", sys.executable if self.session.is_local else self.session.spark.sparkContext.pythonExec
        )
        model["files"] = (
            [_local(file) for file in model["files"]] if isinstance(model.get("files"), list) else model.get("files")
        )
        return model

    def _pickle(self, model: Any, role: str) -> str:
        file = self.folder / f"{role}.pkl"
        try:
            with _own_modules_by_value():
                file.write_bytes(cloudpickle.dumps(model))
        except Exception as error:
            raise InvalidJobError(
                f"Cannot send the {role} to the executors: {error}. It must hold no session, connection or open file."
            ) from None
        return f"file:{file}"

    def _pipeline(self, model: Any) -> str:
        from pyspark.ml import PipelineModel, Transformer

        try:
            if not isinstance(model, Transformer):
                raise TypeError("it is not fitted")
            pipeline = (model if isinstance(model, PipelineModel) else PipelineModel([model]))._to_java()  # type: ignore[attr-defined, unused-ignore]
        except (AttributeError, TypeError) as error:
            raise InvalidJobError(
                f"Cannot use this {type(model).__name__}: {error}. Give a PipelineModel of Spark's own stages."
            ) from None
        lent = self.session.classes.model.pipeline.LentPipelines
        name = str(lent.lend(pipeline))
        self.callback(lent.takeBack, name)
        return name


def _name(model: Any) -> str:
    """A function's own name, or else the class of an estimator."""
    name = model.__name__ if inspect.isroutine(model) else type(model).__name__
    return "a Python function" if name == "<lambda>" else name


def _local(file: Any) -> Any:
    """A path object is on this disk, whatever Hadoop's default file system is."""
    return f"file:{Path(file).absolute()}" if isinstance(file, os.PathLike) else file


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"a {type(value).__name__} is among them")


@contextlib.contextmanager
def _own_modules_by_value() -> Iterator[None]:
    """A module beside the notebook is not installed on the executors, so its classes travel inside the pickle."""
    installed = (sys.prefix, sys.base_prefix, site.getusersitepackages(), *site.getsitepackages())
    here = (os.getcwd() + os.sep, os.path.abspath(sys.path[0]) + os.sep)
    before = cloudpickle.list_registry_pickle_by_value()

    def is_own(module: ModuleType) -> bool:
        file = str(vars(module).get("__file__"))
        return (
            file.endswith(".py")
            and file.startswith(here)
            and not file.startswith(installed)
            and "-packages" not in file
        )

    own = [
        m
        for name, m in list(sys.modules.items())
        if isinstance(m, ModuleType) and is_own(m) and name == m.__name__ not in before
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
