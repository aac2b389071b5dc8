"""An MLflow model's signature, which names its inputs and gives each a type."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import RefusalError
from qstress_worker.inputs import Inputs
from qstress_worker.predictors import Predictor

TYPES = {
    "boolean": "bool",
    "integer": "int32",
    "long": "int64",
    "float": "float32",
    "double": "float64",
    "string": "text",
    "datetime": "datetime64[ns]",
}


class Signature:
    def __init__(self, schema: Any) -> None:
        self.specs = list(schema.inputs) if schema else []
        self.names: list[str] = (
            [str(name) for name in schema.input_names()] if schema and schema.has_input_names() else []
        )
        self.tensor = None
        if schema and schema.is_tensor_spec() and len(self.specs) == 1 and len(self.specs[0].shape) == 2:
            # One matrix takes all the columns, whatever it is called.
            self.tensor, self.specs, self.names = self.specs[0], [], []
        self.types = [_type(spec.type) for spec in self.specs]

    def of_pyfunc(self, model: Any) -> Predictor:
        """MLflow's own wrapper refuses any type that it cannot widen to the signature's."""
        tensor = self.tensor
        if tensor is not None:
            return Predictor(
                lambda frame: model.predict(frame.to_numpy(tensor.type)), Inputs([], max(0, tensor.shape[1]))
            )
        inputs = Inputs(self.names, len(self.specs), "any")
        inputs.optional = {
            name: None for name, spec in zip(self.names, self.specs) if not getattr(spec, "required", True)
        }
        inputs.whole = [name for name, kind in zip(self.names, self.types) if kind.startswith("int")]
        return self.around(Predictor(model.predict, inputs), strict=True)

    def around(self, predictor: Predictor, strict: bool = False) -> Predictor:
        """Has a model's columns take the signature's types. A library's own model may get a moved whole number as a double."""
        inputs = predictor.inputs
        # LightGBM puts an underscore for each space in a name.
        by_name = {own: kind for name, kind in zip(self.names, self.types) for own in (name.replace(" ", "_"), name)}
        inputs.texts = [name for name in inputs.names if by_name.get(name) == "text" and name not in inputs.known]

        def retype(frame: pd.DataFrame) -> pd.DataFrame:
            by_place = self.types if self.tensor is None else [_type(self.tensor.type)] * len(frame.columns)
            kinds = by_name or (dict(zip(frame.columns, by_place)) if len(by_place) == len(frame.columns) else {})
            for name in frame.columns:
                categories = name in inputs.known or name in inputs.hashed
                if kinds.get(name) and not categories and (strict or frame[name].dtype != "category"):
                    frame[name] = _cast(frame[name], kinds[name], strict)
            return frame

        predictor.retype = retype
        return predictor


def _type(declared: Any) -> str:
    """Empty for an array, an object or bytes, which go as they are."""
    if isinstance(declared, np.dtype):
        return str(declared) if declared.kind in "biuf" else ""
    return TYPES.get(getattr(declared, "name", ""), "")


def _cast(values: Any, kind: str, strict: bool) -> Any:
    if kind == "text":
        return values.astype(object).map(str, na_action="ignore").astype(object)
    try:
        if kind.startswith("datetime"):
            return pd.to_datetime(values).astype(kind)
        if kind.startswith("float"):
            return values.astype(kind)
        if values.notna().all() and (values.astype(kind) == values).all():
            return values.astype(kind)
    except (TypeError, ValueError):
        pass
    # MLflow lets booleans with gaps pass as objects.
    if strict and not (kind == "bool" and values.dropna().isin((0, 1)).all()):
        raise RefusalError(
            f"its signature takes {values.name} as {kind}, which cannot hold all the values or gaps of that column."
            " Leave those rows out with input.where, or give an expression in model.features."
        )
    return values.map(bool, na_action="ignore").astype(object) if strict else values
