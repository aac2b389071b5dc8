"""A LightGBM audit as a PySpark user would write it, given the maps. src/bench/run times it.

lightgbm_peer.py fit MODEL           fits the model, of 20 features
lightgbm_peer.py MODEL TABLE MAPS    prints the mean score and the flips at each θ of a transport.json
"""

import json
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

NAMES = [f"x{column}" for column in range(20)]


def fit(file: str) -> None:
    from lightgbm import LGBMClassifier

    random = np.random.default_rng(0)
    rows = pd.DataFrame(random.lognormal(size=(50_000, len(NAMES))), columns=NAMES)
    outcome = np.log(rows) @ np.linspace(1, -0.5, len(NAMES)) + random.normal(size=len(rows)) > 0
    Path(file).write_bytes(pickle.dumps(LGBMClassifier(n_jobs=1, verbose=-1).fit(rows, outcome)))


def audit(file: str, table: str, maps: str) -> None:
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false").getOrCreate()
    model = spark.sparkContext.broadcast(pickle.loads(Path(file).read_bytes()))
    column = json.loads(Path(maps).read_text())["columns"][0]
    observed, targets = column["observed"], [curve["targets"] for curve in column["curves"]]

    def score(batches: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        for rows in batches:
            baseline = model.value.predict_proba(rows)[:, 1]
            for place, own in enumerate(targets):
                scores = model.value.predict_proba(rows.assign(x0=np.interp(rows.x0, observed, own)))[:, 1]
                flips = np.sum((scores > 0.5) != (baseline > 0.5))
                yield pd.DataFrame({"place": [place], "rows": [len(rows)], "total": [scores.sum()], "flips": [flips]})

    sums = spark.read.parquet(table).mapInPandas(score, "place int, rows long, total double, flips long")
    for _, _, rows, total, flips in sorted(sums.groupBy("place").sum().collect()):
        print(total / rows, flips / rows)


if __name__ == "__main__":
    fit(sys.argv[2]) if sys.argv[1] == "fit" else audit(*sys.argv[1:])
