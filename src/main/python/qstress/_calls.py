"""The package's calls. The Java code reads and checks their keys, as it does a job file's."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from qstress import _frames
from qstress._errors import InvalidJobError
from qstress._keys import Keys
from qstress._results import Checked, Results, as_given
from qstress._session import Session


def run(data: Any = None, **keys: Any) -> Results:
    """Runs a job on a pandas frame, a Spark frame or a path. The keyword arguments are a job file's keys.

    ``model`` may be an estimator, a function of a pandas frame or a PySpark ``PipelineModel``, alone or under
    ``"python"``. Nothing is written unless ``output`` is given.

    >>> results = qstress.run(loans, model={"python": classifier, "label": "default"}, scan=True)
    """
    _refuse_label(keys)
    session = Session(data)
    with Keys(session) as job:
        return Results(session, session.wait(session.notebook.run("run", job.json(data, keys))), _original(data))


def audit(data: Any = None, *, model: Any, label: str | None = None, **keys: Any) -> Results:
    """Finds a model's weaknesses on a pandas frame, a Spark frame or a path, with no choice to make.

    ``model`` is as in :func:`run`, or the path of any model's file or folder. Any other key of a job adds to the audit.

    >>> qstress.audit(loans, model=classifier, label="bad", fairness=[{"column": "sex"}]).findings
    """
    session = Session(data)
    keys = {"audit": {}, **keys, "model": _model(session, model, label)}
    with Keys(session) as job:
        return Results(session, session.wait(session.notebook.run("audit", job.json(data, keys))), _original(data))


def compare(earlier: Any, later: Any, *, model: Any, label: str | None = None, **keys: Any) -> Results:
    """Explains why a model's metrics differ on a later table, input by input. Each table is a frame or a path.

    ``model`` is as in :func:`run`, or the path of any model's file or folder. The later table may lack the label.
    Any other key of a job may follow, and ``drift`` takes ``columns`` and ``metrics``.

    >>> qstress.compare(may, june, model=classifier, label="bad").drift
    """
    drift = keys.pop("drift", None) or {}
    if not isinstance(drift, Mapping):
        raise InvalidJobError("Cannot use this drift: give a dict, such as {'columns': ['income']}.")
    session = Session(later if earlier is None or isinstance(earlier, (str, os.PathLike, pd.DataFrame)) else earlier)
    with Keys(session) as job:
        keys = {**keys, "model": _model(session, model, label), "drift": {**drift, **job.table(later)}}
        return Results(
            session, session.wait(session.notebook.run("compare", job.json(earlier, keys))), _original(earlier)
        )


def check(data: Any = None, **keys: Any) -> Checked:
    """Raises whatever :func:`run` would before it measures, tries the model on a few rows, and writes nothing.

    >>> qstress.check(loans, model=classifier, scan=True).warnings
    """
    _refuse_label(keys)
    session = Session(data)
    with Keys(session) as job:
        found = json.loads(session.wait(session.notebook.check(job.json(data, keys))))
    return Checked(found["rows"], [float(theta) for theta in found["thetas"]], found["rowsToWrite"], found["warnings"])


def describe(data: Any = None, **keys: Any) -> pd.DataFrame:
    """Each column's type, counts, mean and exact quantiles, a row for each. It takes the key ``input``.

    >>> qstress.describe("loans.csv", input={"where": "amount > 0"}).loc["income", "50%"]
    """
    session = Session(data)
    with Keys(session) as job:
        found = json.loads(session.wait(session.notebook.describe(job.json(data, keys))))
    for warning in found["warnings"]:
        warnings.warn(warning, stacklevel=2)
    rows = {
        column["name"]: {
            **{key: column[key] for key in ("type", "count", "missing", "mean")},
            **{f"{100 * own['level']:g}%": own["value"] for own in column["quantiles"]},
        }
        for column in found["columns"]
        if column["name"] != _frames.POSITION
    }
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="column"))


def apply(transport: Results | str | os.PathLike[str], data: Any = None, *, theta: float, **keys: Any) -> Any:
    """Moves new rows with the maps of a run: its results, its output folder or its ``transport.json``.

    It gives a pandas frame for a pandas frame, and else a Spark frame. It takes the keys ``input``, ``output`` and
    ``stress``.

    >>> moved = qstress.apply(results, next_month, theta=1)
    """
    session = Session(data)
    if isinstance(transport, Results):
        maps = session.wait(session.notebook.transport(transport._audit))
    else:
        maps = session.wait(session.notebook.load(os.fspath(transport)))
    with Keys(session) as job:
        rows = session.wait(session.notebook.apply(maps, job.json(data, {**keys, "theta": theta})))
    return as_given(session, rows, maps, _original(data))


def _refuse_label(keys: Mapping[str, Any]) -> None:
    """``audit`` and ``compare`` take a label by itself, so users expect that of the other calls."""
    if "label" in keys:
        raise InvalidJobError(
            "Cannot use label by itself in this call: it belongs inside model, as model.label."
            f" Write model={{'python': YOUR_MODEL, 'label': {keys['label']!r}}}."
        )


def _model(session: Session, model: Any, label: str | None) -> dict[str, Any]:
    """The key ``model``, from its keys, a model's file or folder, or the model itself."""
    if isinstance(model, (str, os.PathLike)):
        model = {str(session.wait(session.notebook.modelKey(os.fspath(model)))): os.fspath(model)}
    keys = dict(model) if isinstance(model, Mapping) else {"python": model}
    return keys if label is None else {**keys, "label": label}


def _original(data: Any) -> pd.DataFrame | None:
    """A copy, since the caller may change the frame before asking for its moved rows."""
    return data.copy() if isinstance(data, pd.DataFrame) else None
