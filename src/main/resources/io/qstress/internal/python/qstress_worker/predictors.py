"""Calls a model on a frame, and says what came back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from qstress_worker import RefusalError, frames
from qstress_worker.categories import spelt
from qstress_worker.inputs import Inputs

# The name under which model.offset comes among the columns.
OFFSET = "__qstress_offset"


@dataclass
class Output:
    """A number for each row and column; or, where the model only decides, none."""

    scores: np.ndarray | None
    classes: list[str]
    chosen: np.ndarray | None = None
    kind: str = "number"
    gives: str = "numbers"

    @staticmethod
    def of(result: Any, rows: int) -> Output:
        """Reads whatever a function returns: numbers, booleans or words."""
        if isinstance(result, (pd.Series, pd.DataFrame)) and result.index.sort_values().equals(pd.RangeIndex(rows)):
            result = result.sort_index()
        table = pd.DataFrame(
            result
            if isinstance(result, (pd.Series, pd.DataFrame))
            else np.asarray(result).reshape(np.shape(result) or (1,))
        )
        if len(table) != rows:
            raise RefusalError(
                f"it gave {len(table):,} scores for {rows:,} rows. It must give one for each row, in order."
            )
        content = (
            pd.api.types.infer_dtype(table.iloc[:, 0].astype(object))
            if table.dtypes.iloc[0].kind not in "fiu"
            else "floating"
        )
        if content == "boolean" and table.shape[1] == 1:
            flags = table.iloc[:, 0].astype("Float64").to_numpy(float, na_value=np.nan)
            return Output(flags[:, None], ["false", "true"], np.nan_to_num(flags, nan=-1), "class", "flags")
        if content in ("string", "bytes") and table.shape[1] == 1:
            chosen, words = pd.factorize(table.iloc[:, 0])
            return Output(
                np.where(chosen < 0, np.nan, 1.0)[:, None], [spelt(word) for word in words], chosen, "class", "words"
            )
        scores = table.astype("Float64" if content != "floating" else float).to_numpy(float, na_value=np.nan)
        if table.shape[1] == 1:
            return Output(scores, [])
        shares = np.allclose(np.nan_to_num(scores.sum(axis=1), nan=1), 1, atol=1e-4) and not (scores < 0).any()
        return Output(
            scores,
            [spelt(name) for name in table.columns],
            scores.argmax(axis=1),
            "probability" if shares else "margin",
        )

    @staticmethod
    def by_class(result: Any, classes: list[str], kind: str) -> Output:
        """Decides for the class of the greatest score. One score alone is that of the second of two classes."""
        scores = np.asarray(result, float).reshape(len(result), -1)
        if scores.shape[1] == 1:
            scores = np.hstack([-scores if kind == "margin" else 1 - scores, scores])
        return Output(scores, classes, scores.argmax(axis=1), kind)

    def column(self, place: int) -> np.ndarray:
        """The scores of one column or, for -1, of each row's class."""
        if self.scores is not None and (place >= 0 or self.scores.shape[1] == 1):
            return self.scores[:, min(max(place, 0), self.scores.shape[1] - 1)]
        assert self.chosen is not None
        if self.scores is not None:
            return np.asarray(self.scores[np.arange(len(self.scores)), self.chosen])
        if place >= 0:
            return np.asarray(self.chosen == place, float)
        return np.take([float(name) if name.lstrip("-").isdigit() else 1.0 for name in self.classes], self.chosen)


class Predictor:
    """A function of a frame. Subclasses know more of their models."""

    def __init__(self, function: Callable[[Any], Any], inputs: Inputs | None = None) -> None:
        self.function = function
        self.inputs = inputs or Inputs()
        self.classes: list[str] = []
        self.takes_offset = False
        self.retype: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame

    def is_classifier(self) -> bool:
        return bool(self.classes)

    def describe(self) -> dict[str, Any]:
        return {**self.inputs.describe(), "classifier": self.is_classifier(), "takesOffset": self.takes_offset}

    def predict(self, frame: pd.DataFrame, offset: np.ndarray | None, method: str, decides: bool) -> Output:
        if method:
            raise RefusalError("model.output names a method of an estimator, and this is none. Remove the key.")
        return Output.of(self.function(frame) if offset is None else self.shifted(frame, offset), len(frame))

    def shifted(self, frame: pd.DataFrame, offset: np.ndarray) -> Any:
        """The scores once the offset is added to the margin. Only a model that takes an offset is asked."""
        raise NotImplementedError

    def answer(self, question: dict[str, Any], body: bytes) -> tuple[dict[str, Any], bytes]:
        frame = frames.frame(question, body, self.inputs.by_key())
        offset = frame.pop(OFFSET).to_numpy(float) if OFFSET in frame else None
        gaps = np.zeros(len(frame), bool) if offset is None else ~np.isfinite(offset)
        output = self.predict(
            self.inputs.completed(self.retype(frame)),
            None if offset is None else np.where(gaps, 0, offset),
            question["method"],
            question["decides"],
        )
        chosen = np.full(len(frame), -1) if output.chosen is None else output.chosen
        for what, given in (("scores", output.scores), ("decisions", chosen)):
            if given is not None and len(given) != len(frame):
                raise RefusalError(
                    f"it gave {len(given):,} {what} for {len(frame):,} rows. It must give one for each row, in order."
                )
        width = 0 if output.scores is None else output.scores.shape[1]
        header = {"gives": output.gives, "kind": output.kind, "width": width, "classes": output.classes}
        scores = np.where(gaps, np.nan, output.column(question["column"]))
        return header, scores.astype("<f8").tobytes() + chosen.astype("<i8").tobytes()
