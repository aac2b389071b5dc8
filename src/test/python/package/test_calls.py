"""The package's calls, its frames, and what it leaves of the session."""

import datetime
import html
import json
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import qstress
from sklearn.linear_model import LinearRegression


@pytest.fixture
def awkward():
    frame = pd.DataFrame(
        {
            "income": [4.0, np.nan, 1.0, 2.0],
            "count": pd.array([1, None, 2**60 + 1, 4], "Int64"),
            "small": np.array([1, 2, 3, 200], "uint8"),
            "single": np.array([0.1, 0.2, 0.3, 0.4], "float32"),
            "flag": [True, False, True, True],
            "maybe": pd.array([True, None, False, True], "boolean"),
            "size": pd.Categorical(["S", "L", None, "S"], ["S", "M", "L"], ordered=True),
            "text": pd.Series(["", None, 'é,\n"', "NA"], dtype=object),
            "time": pd.to_datetime(
                ["2024-03-10 02:30:00.000001", None, "1960-01-01 00:00:01.500000", "2200-01-01 00:00:00.000000"]
            ),
            "zoned": pd.date_range("2024-11-03", periods=4, freq="60min", tz="Europe/Paris"),
            "day": [
                datetime.date(2024, 2, 29),
                datetime.date(1969, 12, 31),
                datetime.date(2000, 1, 1),
                datetime.date(2001, 1, 1),
            ],
            "a.b `c`": [1, 2, 3, 4],
        }
    )
    return frame.set_axis(pd.Index(["z", "a", "a", "m"], name="key"))


def test_a_frame_keeps_its_types_index_and_order(awkward, move):
    rows = qstress.run(awkward, **move).rows(1)
    pd.testing.assert_frame_equal(rows, awkward.assign(income=awkward.income * 1.5))


def test_a_model_gets_the_frames_own_types(awkward, move):
    expected = awkward.drop(columns="income").reset_index(drop=True)

    def model(rows):
        wanted = expected.iloc[rows["a.b `c`"] - 1].reset_index(drop=True)
        given = rows.drop(columns="income").astype({"zoned": wanted.zoned.dtype})
        pd.testing.assert_frame_equal(given, wanted, check_exact=True)
        return rows.small

    assert qstress.run(awkward, model=model, **move).rows(1).qstress_score.tolist() == [1, 2, 3, 200]


def test_a_filter_and_a_rounded_column(loans):
    loans.index = loans.index[::-1]
    perturb = {
        "column": "age",
        "shift": [{"level": level, "by": [-3, 3]} for level in (0, 1)],
        "smoothing": "stretch",
        "round": True,
    }
    rows = qstress.run(loans, input={"where": "bad = 1"}, perturb=perturb, theta=np.array([-1, 1])).rows(-1)
    pd.testing.assert_frame_equal(rows, loans[loans.bad == 1].assign(age=lambda own: own.age - 3))


def test_the_session_is_left_as_it_was(spark, move, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = spark.range(1, 101).selectExpr("double(id) AS income").cache()
    spark.sparkContext.setJobGroup("theirs", "theirs")
    before = spark.sql("SET").collect()
    results = qstress.run(table, model={"sql": "income > 60"}, gates={"require": "flipRate < 0.1"}, **move)
    assert results.rows(1).filter("qstress_flipped").count() == 20
    assert not results.passed
    assert spark.sql("SET").collect() == before
    assert spark.sparkContext.getLocalProperty("spark.jobGroup.id") == "theirs"
    assert table.storageLevel.useMemory
    assert spark.sql("SHOW VIEWS").collect() == []
    assert [file.name for file in tmp_path.iterdir() if file.name != "spark-warehouse"] == []


def test_output_apply_and_the_report(loans, move, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = qstress.run(loans, model={"sql": "income"}, output="out", **move)
    assert json.loads((tmp_path / "out/results.json").read_text()) == results.to_dict()
    pd.testing.assert_frame_equal(pd.read_csv("out/metrics.csv"), results.metrics, check_dtype=False)
    for transport in (results, "out"):
        np.testing.assert_allclose(qstress.apply(transport, loans[:9], theta=1).income, 1.5 * loans.income[:9])
    results.save_report("report.html")
    inline = re.fullmatch(r'<iframe [^<>]*srcdoc="([^"<>]*)"></iframe>', results._repr_html_())
    assert (
        html.unescape(inline[1]) == (tmp_path / "report.html").read_text() == (tmp_path / "out/report.html").read_text()
    )
    assert "The largest effect" in repr(results)


def test_frames_and_models_are_named_for_what_they_are(loans, move):
    def affordability(rows):
        return rows["income"] / 1000

    results = qstress.run(
        loans,
        model={"python": LinearRegression().fit(loans[["income"]], loans.income), "features": ["income"]},
        challenger={"python": affordability, "features": ["income"]},
        report={"title": "Annual review", "signers": ["Validator"]},
        **move,
    )
    found = results.to_dict()
    assert (found["model"]["name"], found["challenger"]["name"]) == ("LinearRegression", "affordability")
    assert (found["run"]["input"], found["run"]["columns"]) == ("a pandas frame", ["income"])
    page = results._repr_html_()
    assert all(text in page for text in ("Annual review", "Validator", "LinearRegression", "a pandas frame"))
    assert not re.search(r"qstress-lent|_frame_|\.pkl", page + json.dumps(found))


def test_describe_check_and_toward_a_frame(loans):
    described = qstress.describe(loans)
    assert list(described.index) == list(loans)
    assert described.loc["income", "25%"] == np.sort(loans.income)[99]
    assert described.loc["job", "missing"] == loans.job.isna().sum()
    perturb = {"column": "income", "toward": {"table": loans.assign(income=2 * loans.income), "levels": [0.25]}}
    assert qstress.check(loans, perturb=perturb, theta=1).rows == 400
    assert np.sort(qstress.run(loans, perturb=perturb, theta=1).rows(1).income)[99] == 2 * np.sort(loans.income)[99]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"thetas": 1}, 'qstress.run: thetas: Cannot use this key: it is unknown. Did you mean "theta"?'),
        ({"perturb": {"column": "incom"}}, 'qstress.run: Cannot find the column "incom". Did you mean "income"?'),
        (
            {"seed": object()},
            "Cannot use these keys: a object is among them. Give dicts, lists, texts, finite numbers and booleans.",
        ),
    ],
)
def test_a_wrong_job_has_one_message(loans, keys, message):
    with pytest.raises(qstress.InvalidJobError) as failure:
        qstress.run(loans, **keys)
    assert str(failure.value) == message


def test_spark_connect_is_refused(loans, monkeypatch):
    monkeypatch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
    with pytest.raises(qstress.InvalidJobError, match="Spark Connect.*classic"):
        qstress.describe(loans)


def test_executors_get_the_jar_and_the_model_and_survive_a_dead_worker(tmp_path):
    """Executors in JVMs of their own, with a packed environment. Its interpreter leaves a mark, and runs this one."""
    (tmp_path / "env/bin").mkdir(parents=True)
    (tmp_path / "env/bin/python").write_text(
        f'#!/bin/sh\necho chatter\ntouch {tmp_path}/used\nexec {sys.executable} "$@"\n'
    )
    (tmp_path / "env/bin/python").chmod(0o755)
    subprocess.run(["tar", "-czf", "env.tar.gz", "-C", "env", "."], cwd=tmp_path, check=True)
    script = f"""
import os, pandas, pyspark, qstress
builder = pyspark.sql.SparkSession.builder.master("local-cluster[1,2,1024]")
for key, value in {{"spark.archives": "env.tar.gz#packed", "spark.ui.enabled": "false", "spark.task.maxFailures": 2,
                   "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1"}}.items():
    builder = builder.config(key, value)
builder.getOrCreate().range(3).count()
class Model:
    def predict(self, rows):
        if rows.x.max() > 100 and not os.path.exists("{tmp_path}/died"):
            open("{tmp_path}/died", "w")
            os._exit(1)
        return 2 * rows.x
results = qstress.run(pandas.DataFrame({{"x": range(1, 101)}}), model={{"python": Model(), "interpreter": "packed/bin/python"}},
                      perturb={{"column": "x", "set": {{"level": 1, "to": 200}}}})
print(results.metrics["mean"].tolist(), results.rows(1).qstress_score.iloc[-1])
"""
    import pyspark

    home = {
        "SPARK_HOME": os.path.dirname(pyspark.__file__),
        "SPARK_WORKER_DIR": str(tmp_path),
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
    }
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env={**os.environ, **home},
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.stdout.strip().endswith("[101, 103] 400.0"), done.stderr[-3000:]
    assert (tmp_path / "used").exists()
    assert (tmp_path / "died").exists()


def test_an_unsigned_column_does_not_wrap(awkward):
    perturb = {"column": "small", "set": {"level": 1, "to": 300}, "round": True}
    rows = qstress.run(awkward, model=lambda rows: rows.small, perturb=perturb).rows(1)
    assert rows.small.tolist() == rows.qstress_score.tolist() == [1, 2, 3, 300]


def test_named_stresses_with_a_python_challenger_and_a_derived_column():
    book = pd.DataFrame({"loan": np.arange(1.0, 41), "value": np.tile([50.0, 80.0], 20)})

    def falls_to(factor):
        rules = [{"level": level, "times": [1, factor]} for level in (0, 1)]
        return {"column": "value", "smoothing": "stretch", "shift": rules}

    results = qstress.run(
        book,
        derive=[{"column": "ltv", "as": "loan / value"}],
        model=lambda rows: rows.ltv,
        challenger=lambda rows: rows.ltv**2,
        metrics=[{"name": "loss", "sum": "qstress_score * loan"}],
        theta=[1],
        stresses=[{"name": "mild", "perturb": falls_to(0.9)}, {"name": "severe", "perturb": falls_to(0.5)}],
    )
    ltv = book.loan / (0.5 * book.value)
    severe = results.metrics.set_index("stress").loc["severe"]
    assert severe.loss == pytest.approx((ltv * book.loan).sum(), rel=1e-12)
    assert severe["challenger.mean"] == pytest.approx((ltv**2).mean(), rel=1e-12)
    assert results.rows(1, "severe").ltv.tolist() == pytest.approx(ltv.tolist(), rel=1e-12)


def test_categories_gaps_and_weights_come_back_to_pandas():
    frame = pd.DataFrame({"job": pd.Categorical(["a", "b"] * 100), "flag": [True] * 200, "n": range(200)})
    perturb = [
        {"column": "job", "toward": {"table": pd.DataFrame({"job": ["b"]})}},
        {"column": "flag", "set": {"statistic": "missingRate", "to": 0.5}},
    ]
    rows = qstress.run(frame, model=lambda rows: rows.flag.isna() + (rows.job == "b") * 2, perturb=perturb, theta=1)
    moved = rows.rows(1)
    assert moved.job.dtype == frame.job.dtype
    assert 70 < moved.flag.isna().sum() < 130
    assert moved.qstress_score.tolist() == (2 + moved.flag.isna()).tolist()

    perturb = {"column": "job", "set": {"category": "a", "to": 0.75}}
    weighed = qstress.run(frame, mode="reweight", perturb=perturb).rows(1)
    assert weighed.qstress_weight.tolist() == pytest.approx([1.5, 0.5] * 100)
