"""What the calls give back."""

from __future__ import annotations

import functools
import html
import io
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from qstress import _frames
from qstress._errors import InvalidJobError
from qstress._session import Session


@dataclass(frozen=True)
class Checked:
    """What a run would do."""

    rows: int
    thetas: list[float]
    rows_to_write: int
    warnings: list[str]


class Results:
    """What a run found. Only this package makes these. A notebook shows one as its report."""

    def __init__(self, session: Session, audit: Any, original: pd.DataFrame | None) -> None:
        self._session = session
        self._audit = audit
        self._original = original
        self._json = str(audit.resultsJson())
        self._csv = str(audit.metricsCsv())
        self._text = str(session.notebook.text(audit))

    @property
    def passed(self) -> bool:
        """Whether every gate holds at every θ."""
        return bool(self.to_dict()["passed"])

    @property
    def warnings(self) -> list[str]:
        """Whatever a reader should know before trusting the figures."""
        return list(self.to_dict()["warnings"])

    @property
    def metrics(self) -> pd.DataFrame:
        """A row for the baseline and for each scenario, as in ``metrics.csv``."""
        texts: Any = {"column": str, "stress": str}
        return pd.read_csv(
            io.StringIO(self._csv), float_precision="round_trip", dtype=texts, keep_default_na=False, na_values=[""]
        )

    @property
    def findings(self) -> pd.DataFrame:
        """The ``kind`` and the ``text`` of each observation about the model, the gravest first."""
        return pd.DataFrame(self.to_dict()["findings"], columns=["kind", "text"])

    @property
    def segments(self) -> pd.DataFrame:
        """A row for each weak segment, with its condition in ``where``. The challenger's are in :meth:`to_dict`."""
        return _frame(self.to_dict()["segments"], ["by", "where", "rows", "inside", "outside", "pValue"])

    @property
    def slices(self) -> pd.DataFrame:
        """A row for each group, at the baseline and in each scenario.

        ``theta`` is NaN at the baseline, and ``scanned`` is the column that a scan moved. ``value`` is missing for
        the rows that have none, and for the ``pooled`` rare values. The challenger's metrics start with ``challenger.``.
        """
        found = self.to_dict()
        series = [
            ({}, [found["baseline"], *found["scenarios"]]),
            *(({"stress": stress["name"]}, stress["scenarios"]) for stress in found.get("stresses", [])),
            *(({"scanned": scanned["column"]}, scanned["scenarios"]) for scanned in found["scan"]),
        ]
        own = ["column", "value", "pooled", "rows"]
        rows = [
            {
                **_flat(group["metrics"]),
                **_flat(group.get("challenger", {}).get("metrics", {}), "challenger."),
                **{key: group[key] for key in own},
                **names,
                "theta": float(outcome.get("theta", "nan")),
            }
            for names, outcomes in series
            for outcome in outcomes
            for group in outcome["slices"]
        ]
        return _frame(rows, ["stress", "scanned", "theta", *own])

    @property
    def drift(self) -> pd.DataFrame:
        """A row for each compared column: its ``psi``, its ``unseen`` share, and its contribution to each metric.

        It has no rows where there was no later table. Each metric's ``before``, ``after``, ``expected`` and
        ``unexplained`` are in ``to_dict()["drift"]["metrics"]``.
        """
        found = self.to_dict().get("drift", {"columns": [], "metrics": {}})
        names = [column["name"] for column in found["columns"]]
        figures = {key: [column[key] for column in found["columns"]] for key in ("psi", "unseen")}
        for metric, change in found["metrics"].items():
            figures[metric] = [change["contributions"].get(name) for name in names]
        return pd.DataFrame({"column": names}).join(pd.DataFrame(figures, dtype=float))

    def to_dict(self) -> dict[str, Any]:
        """Everything, as in ``results.json``."""
        return dict(json.loads(self._json))

    def rows(self, theta: float, stress: str | None = None) -> Any:
        """The moved rows with their scores: a pandas frame if one was given, and else a Spark frame.

        Where the run had several named stresses, ``stress`` chooses one.
        """
        rows = self._session.wait(self._session.notebook.rows(self._audit, stress, float(theta)))
        try:
            return as_given(self._session, rows, self._audit.transport(), self._original)
        finally:
            if self._original is not None:
                self._audit.endWorkers()

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the report, as one HTML file that needs no network."""
        file = Path(path)
        if file.suffix.lower() in (".pdf", ".docx", ".xlsx", ".png"):
            raise InvalidJobError(
                f"Cannot save the report as {file.name}: it is HTML. Save it as .html, and print that to PDF from a browser."
            )
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(self._report, encoding="utf-8")

    @functools.cached_property
    def _report(self) -> str:
        return str(self._session.wait(self._session.notebook.report(self._audit)))

    def _repr_html_(self) -> str:
        # A frame of its own keeps the report's styles and scripts from the notebook's.
        style = "width: 100%; height: 80vh; min-height: 600px; border: 0; background: white"
        return f'<iframe title="qstress report" sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{html.escape(self._report)}"></iframe>'

    def __repr__(self) -> str:
        return self._text.rstrip()


def _flat(metrics: dict[str, Any], prefix: str = "") -> dict[str, float]:
    """Metrics under the names that gates use, with NaN for no value."""
    flat = {}
    for name, value in metrics.items():
        if isinstance(value, dict):
            flat.update(_flat(value, f"{prefix}{name}."))
        else:
            flat[prefix + name] = float("nan" if value is None else value)
    return flat


def _frame(rows: list[dict[str, Any]], first: list[str]) -> pd.DataFrame:
    """A frame that starts with some columns, even where no row has them."""
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*first, *(key for row in rows for key in row)])))


def as_given(session: Session, rows: Any, transport: Any, original: pd.DataFrame | None) -> Any:
    """Moved rows in the kind of frame that was given. For pandas only the changed columns come back from Spark."""
    if original is None:
        return session.frame(rows)
    kept = {str(name).lower() for name in original.columns} - {
        name.lower() for name in json.loads(session.notebook.changed(transport))
    }
    names = [
        _frames.POSITION,
        *(name for name in rows.columns() if name.lower() not in kept and name != _frames.POSITION),
    ]
    with tempfile.TemporaryDirectory(prefix="qstress") as folder:
        file = Path(folder, "rows")
        session.wait(session.notebook.collect(rows, json.dumps({"names": names}), str(file)))
        return _frames.read(file, names, original)
