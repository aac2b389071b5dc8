"""What a model says of its inputs. InputPairing.java and PythonFeed.java read it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from qstress_worker.categories import Categories
from qstress_worker.category_lists import CategoryLists


@dataclass
class Inputs:
    names: list[str] = field(default_factory=list)
    # How many columns it takes, or 0 where it does not say.
    count: int = 0
    # "exact" names; "any" order and further columns too, as a formula takes; or "places", if no name is the table's.
    matching: str = "exact"
    # The inputs that the table may lack, each with the value that then stands in, or None to leave it out.
    optional: dict[str, Any] = field(default_factory=dict)
    # How many unnamed inputs the table may lack.
    spare: int = 0
    unused: list[str] = field(default_factory=list)
    known: dict[str, Categories] = field(default_factory=dict)
    lists: CategoryLists | None = None
    # XGBoost's inputs of pandas categories, which it may not have recorded.
    coded: list[str] = field(default_factory=list)
    # CatBoost's categories, of which it keeps only the hashes.
    hashed: list[str] = field(default_factory=list)
    # The inputs that a signature declares as text, and those that it allows only as whole numbers.
    texts: list[str] = field(default_factory=list)
    whole: list[str] = field(default_factory=list)

    @staticmethod
    def named(own: Sequence[Any], count: int, others: Sequence[str]) -> Inputs:
        """The model's own names if they are real, and else the others if there are as many as it takes."""
        count = len(own) or count
        names = list(own if are_real(own) else others if count in (0, len(others)) else [])
        return Inputs([str(name) for name in names], count or len(names))

    def describe(self) -> dict[str, Any]:
        plain = ("names", "count", "matching", "spare", "unused", "coded", "hashed", "texts", "whole")
        return {
            **{key: getattr(self, key) for key in plain},
            "optional": list(self.optional),
            "categories": [own.describe(name, _key(name)) for name, own in self.known.items()],
            "mayBeListed": self.lists.candidates() if self.lists else [],
        }

    def place(self, columns: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The categories of the columns that LightGBM's lists belong to, as the table's values show."""
        assert self.lists
        owners = self.lists.owners({column["name"]: column for column in columns})
        return [own.describe(name, f"list {at}") for at, (name, own) in enumerate(zip(owners, self.lists.categories))]

    def by_key(self) -> dict[str, Categories]:
        listed = {f"list {at}": own for at, own in enumerate(self.lists.categories if self.lists else [])}
        return {**listed, **{_key(name): own for name, own in self.known.items()}}

    def completed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with the optional inputs that the table lacks."""
        lacking = {name: value for name, value in self.optional.items() if name not in frame and value is not None}
        if not lacking or len(frame.columns) + len(lacking) != len(self.names):
            return frame
        return pd.concat([frame, pd.DataFrame(lacking, frame.index)], axis=1)[self.names]


def _key(name: str) -> str:
    return f"column {name}"


def are_real(names: Sequence[Any]) -> bool:
    """Whether there are names, and not those that a library makes up for an array's columns."""
    made_up = any(list(names) == [f"{stem}{place}" for place in range(len(names))] for stem in ("", "Column_"))
    return not made_up and all(isinstance(name, str) for name in names)
