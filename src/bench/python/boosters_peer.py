"""Tree models of 20 features, and their audit as a PySpark user would write it, given the maps. src/bench/run times it.

boosters_peer.py fit KIND TREES STEM      fits lightgbm, xgboost or forest, and saves STEM.pkl. A booster is also saved
                                          in its own file, STEM.trees, and as STEM.onnx
boosters_peer.py audit MODEL TABLE MAPS   prints the mean score and the flips at each θ of a transport.json
boosters_peer.py alone MODEL ROWS         prints the seconds that one thread takes for a file of doubles, and the mean score
"""

import json
import pickle
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

NAMES = [f"x{column}" for column in range(20)]


def fit(kind: str, trees: str, stem: str) -> None:
    import onnxmltools
    from lightgbm import LGBMClassifier
    from onnxmltools.convert.common.data_types import FloatTensorType
    from sklearn.ensemble import RandomForestClassifier
    from xgboost import XGBClassifier

    random = np.random.default_rng(0)
    rows = pd.DataFrame(random.lognormal(size=(50_000, len(NAMES))), columns=NAMES)
    outcome = np.log(rows) @ np.linspace(1, -0.5, len(NAMES)) + random.normal(size=len(rows)) > 0
    model = {
        "lightgbm": LGBMClassifier(n_jobs=1, verbose=-1),
        "xgboost": XGBClassifier(n_jobs=1, grow_policy="lossguide", max_leaves=31, max_depth=0, learning_rate=0.1),
        "forest": RandomForestClassifier(n_jobs=2, random_state=0),
    }[kind].set_params(n_estimators=int(trees))
    Path(f"{stem}.pkl").write_bytes(pickle.dumps(model.fit(rows, outcome)))
    if kind != "forest":
        booster = model.booster_ if kind == "lightgbm" else model.get_booster()
        Path(f"{stem}.trees").write_bytes(
            booster.model_to_string().encode() if kind == "lightgbm" else booster.save_raw()
        )
        if kind == "xgboost":
            booster.feature_names = None
        options = {"zipmap": False} if kind == "lightgbm" else {}
        tensor = [("X", FloatTensorType([None, len(NAMES)]))]
        graph = getattr(onnxmltools, f"convert_{kind}")(booster, initial_types=tensor, **options)
        Path(f"{stem}.onnx").write_bytes(graph.SerializeToString())


def predict(model: Any, rows: Any) -> np.ndarray:
    """Each library's fastest way to a probability."""
    if hasattr(model, "get_booster"):
        return model.get_booster().inplace_predict(rows, validate_features=False)
    return model.booster_.predict(rows, num_threads=1)


def audit(file: str, table: str, maps: str) -> None:
    from pyspark.sql import SparkSession

    spark = (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .getOrCreate()
    )
    model = spark.sparkContext.broadcast(pickle.loads(Path(file).read_bytes()))
    column = json.loads(Path(maps).read_text())["columns"][0]
    observed, targets = column["observed"], [curve["targets"] for curve in column["curves"]]

    def score(batches: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        for rows in batches:
            baseline = predict(model.value, rows)
            for place, own in enumerate(targets):
                scores = predict(model.value, rows.assign(x0=np.interp(rows.x0, observed, own)))
                total, flips = scores.sum(dtype=float), np.sum((scores > 0.5) != (baseline > 0.5))
                yield pd.DataFrame({"place": [place], "rows": [len(rows)], "total": [total], "flips": [flips]})

    sums = spark.read.parquet(table).mapInPandas(score, "place int, rows long, total double, flips long")
    for _, _, rows, total, flips in sorted(sums.groupBy("place").sum().collect()):
        print(total / rows, flips / rows)


def alone(file: str, table: str) -> None:
    model = pickle.loads(Path(file).read_bytes())
    rows = np.fromfile(table, ">f8").reshape(-1, len(NAMES)).astype("f4" if hasattr(model, "get_booster") else "f8")
    predict(model, rows[:10_000])
    start = time.perf_counter()
    scores = predict(model, rows)
    print(time.perf_counter() - start, scores.mean(dtype=float))


if __name__ == "__main__":
    {"fit": fit, "audit": audit, "alone": alone}[sys.argv[1]](*sys.argv[2:])
