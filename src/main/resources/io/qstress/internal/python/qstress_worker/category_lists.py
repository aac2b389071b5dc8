"""LightGBM lists the categories of each pandas column that had some, in order, but not which columns those were."""

from __future__ import annotations

from typing import Any

import pandas as pd

from qstress_worker import RefusalError
from qstress_worker.categories import Categories, spelt

REMEDY = "Pass a pandas frame that has them, or wrap the model in a function that makes them."

# What speaks for a column's having a list, beside the share of its values that the list holds.
HAS_PANDAS_CATEGORIES = 4.0
WAS_DECLARED = 0.25


class CategoryLists:
    """Finds each list's column from what the booster saw there, and from the table's values."""

    def __init__(self, booster: Any, names: list[str]) -> None:
        self.names = names
        self.categories = [Categories(list(values), True, as_dtype=True) for values in booster.pandas_categorical]
        seen = booster.dump_model(num_iteration=1).get("feature_infos", {})
        # A column that was of no use to the booster has no entry.
        self.seen = [seen.get(name) for name in booster.feature_name()]
        self.declared = declared_places(booster)

    def _could_be(self, place: int, own: Categories) -> bool:
        """The booster saw a list's column as places in that list."""
        seen = self.seen[place]
        if seen is None:
            return True
        least, greatest = seen["min_value"], seen["max_value"]
        whole = float(least).is_integer() and float(greatest).is_integer()
        return bool(whole and least >= (-1 if seen["values"] else 0) and greatest < len(own.values))

    def candidates(self) -> list[str]:
        return [name for at, name in enumerate(self.names) if any(self._could_be(at, own) for own in self.categories)]

    def _evidence(self, place: int, own: Categories, column: dict[str, Any]) -> float:
        """How much better a column's values suit a list than the plain numbers that the booster saw there."""
        listed = {_core(spelt(value)) for value in own.values}
        values = [_core(text) for text in column["values"]]
        seen = self.seen[place] or {"min_value": float("-inf"), "max_value": float("inf")}
        plain = [isinstance(value, float) and seen["min_value"] <= value <= seen["max_value"] for value in values]
        gain: float = (sum(value in listed for value in values) - sum(plain)) / max(1, len(values))
        # LightGBM takes text in no other way.
        text = any(isinstance(value, str) for value in values)
        return gain + text + HAS_PANDAS_CATEGORIES * bool(column["pandas"]) + WAS_DECLARED * (place in self.declared)

    def owners(self, columns: dict[str, dict[str, Any]]) -> list[str]:
        """The name of each list's column: of all choices that keep their order, the one with the most evidence."""
        # For each number of lists placed so far: the best evidence, and up to two choices that have it.
        best: dict[int, tuple[float, list[list[str]]]] = {0: (0.0, [[]])}
        for place, name in enumerate(self.names):
            for done, (total, choices) in list(best.items()):
                if name in columns and done < len(self.categories) and self._could_be(place, self.categories[done]):
                    evidence = round(total + self._evidence(place, self.categories[done], columns[name]), 9)
                    longer = [[*choice, name] for choice in choices]
                    rival, others = best.get(done + 1, (float("-inf"), []))
                    if evidence >= rival:
                        best[done + 1] = evidence, ((others if evidence == rival else []) + longer)[:2]
        choices = best.get(len(self.categories), (0.0, []))[1]
        if not choices:
            raise _unrecorded(len(self.categories))
        for own, one, other in zip(self.categories, choices[0], choices[-1]):
            # Categories that are their own places go in alike wherever they are put.
            if one != other and own.values != list(range(len(own.values))):
                shown = ", ".join(spelt(value) for value in own.values[:10])
                raise RefusalError(
                    f"it does not record whether {one} or {other} had the pandas categories {shown}. {REMEDY}"
                )
        return choices[0]


def _core(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        word = text.strip().lower()
        return {"false": 0.0, "true": 1.0}.get(word, word)


def declared_places(booster: Any) -> list[int]:
    """The columns that the booster splits as categories. One of ordered categories is split as a number."""
    declared = booster.params.get("categorical_column", booster.params.get("categorical_feature")) or []
    keys = declared.replace("name:", "").split(",") if isinstance(declared, str) else declared
    names = booster.feature_name()
    return sorted(names.index(key) if key in names else int(key) for key in keys if key in names or str(key).isdigit())


def require_all(booster: Any, inputs: Any) -> None:
    wanted = len(booster.pandas_categorical or [])
    if isinstance(inputs, pd.DataFrame) and sum(isinstance(own, pd.CategoricalDtype) for own in inputs.dtypes) < wanted:
        raise _unrecorded(wanted)


def _unrecorded(count: int) -> RefusalError:
    return RefusalError(
        f"it was fitted on {count} columns of pandas categories, and does not record which they all were. {REMEDY}"
    )
