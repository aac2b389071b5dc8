"""These tests run against the installed wheel, in a Spark session that was started with no jar."""

import importlib.util
import os
import sys

import numpy as np
import pandas as pd
import pytest

os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
os.environ["PYSPARK_PYTHON"] = sys.executable


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(library): skips without it, unless QSTRESS_ALL_LIBRARIES is set")


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        if importlib.util.find_spec(mark.args[0]) is None and not os.environ.get("QSTRESS_ALL_LIBRARIES"):
            pytest.skip(f"needs {mark.args[0]}")


@pytest.fixture(scope="session", autouse=True)
def spark():
    from pyspark.sql import SparkSession

    session = (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.sql.session.timeZone", "America/New_York")
        .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1")
        .getOrCreate()
    )
    session.range(3).count()
    yield session
    session.stop()


@pytest.fixture
def loans():
    random = np.random.default_rng(16)
    size = 400
    frame = pd.DataFrame(
        {
            "job": random.choice(np.array(["nurse", "clerk", "driver", np.nan], object), size),
            "income": random.lognormal(size=size),
            "debt ratio": random.normal(size=size),
            "age": random.integers(20, 70, size),
        }
    )
    risk = frame["debt ratio"] - np.log(frame["income"]) + (frame["job"] == "clerk") + random.normal(size=size) / 2
    return frame.assign(
        risk=risk, bad=(risk > 0.5).astype(int), grade=np.array(["low", "mid", "high"])[np.digitize(risk, [-0.5, 1])]
    )


@pytest.fixture
def move():
    ends = [{"level": level, "times": [0.7, 1.5]} for level in (0, 1)]
    return {"perturb": [{"column": "income", "shift": ends, "smoothing": "stretch"}], "theta": [1]}
