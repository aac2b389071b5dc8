"""Each kind of model, against its library's own predictions on the moved rows."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
import qstress
from sklearn.base import BaseEstimator
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC

NUMBERS = ["age", "debt ratio", "income"]
MIXED = ["income", "job", "age", "debt ratio"]


def moved(frame):
    return frame.assign(income=frame["income"] * 1.5)


def agrees(results, loans, columns, score, decide=None, within=1e-9):
    rows = results.rows(1)
    rows = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame([row.asDict() for row in rows.collect()])
    before, after = loans[columns], moved(loans)[columns]
    np.testing.assert_allclose(rows["qstress_baseline_score"], score(before), rtol=0, atol=within)
    np.testing.assert_allclose(rows["qstress_score"], score(after), rtol=0, atol=within)
    assert results.metrics["mean"][1] == pytest.approx(np.asarray(score(after), float).mean(), abs=within)
    if decide:
        flipped = np.ravel(decide(before)) != np.ravel(decide(after))
        assert flipped.any()
        assert rows["qstress_flipped"].tolist() == flipped.tolist()
        assert results.metrics["flipRate"][1] == pytest.approx(flipped.mean())


def encoded(last, **options):
    text = make_pipeline(SimpleImputer(strategy="constant"), OneHotEncoder(**options))
    return make_pipeline(make_column_transformer((StandardScaler(), NUMBERS), (text, ["job"])), last)


def as_csv(loans, folder):
    loans.to_csv(folder / "loans.csv", index=False)
    return folder / "loans.csv"


def with_categories(loans):
    return loans.assign(job=pd.Categorical(loans["job"], ["nurse", "driver", "clerk"]))


def test_a_pipeline_from_a_joblib_file_on_csv(loans, move, tmp_path):
    model = encoded(LogisticRegression()).fit(loans[MIXED], loans["bad"])
    joblib.dump(model, tmp_path / "model.joblib", compress=3)
    results = qstress.run(as_csv(loans, tmp_path), model={"python": tmp_path / "model.joblib", "label": "bad"}, **move)
    agrees(results, loans, MIXED, lambda rows: model.predict_proba(rows)[:, 1], model.predict)
    assert results.metrics["accuracy"][0] == pytest.approx(model.score(loans[MIXED], loans["bad"]))
    assert results.to_dict()["model"]["features"] == MIXED
    assert results.warnings == []


def test_a_tuned_threshold_decides_as_predict_does(loans, move):
    model = FixedThresholdClassifier(LogisticRegression(), threshold=0.2).fit(loans[NUMBERS], loans["bad"])
    agrees(
        qstress.run(loans, model=model, **move),
        loans,
        NUMBERS,
        lambda rows: model.predict_proba(rows)[:, 1],
        model.predict,
    )


def test_a_margin_of_the_first_class(loans, move):
    model = LinearSVC().fit(loans[NUMBERS], np.where(loans["bad"], "bad", "good"))
    results = qstress.run(loans, model={"python": model, "positiveClass": "bad"}, **move)
    agrees(results, loans, NUMBERS, lambda rows: -model.decision_function(rows), model.predict)
    assert results.to_dict()["model"]["score"] == "margin"


def test_three_classes(loans, move):
    model = RandomForestClassifier(10, random_state=0, n_jobs=-1).fit(loans[NUMBERS], loans["grade"])
    results = qstress.run(loans, model=model, **move)
    agrees(results, loans, NUMBERS, lambda rows: model.predict_proba(rows).max(axis=1), model.predict)
    assert results.metrics["classRates.mid"][1] == pytest.approx(np.mean(model.predict(moved(loans)[NUMBERS]) == "mid"))


def test_an_array_model_with_two_outputs(loans, move):
    model = LinearRegression().fit(loans[NUMBERS].to_numpy(), loans[["bad", "risk"]])
    with pytest.raises(qstress.InvalidJobError, match="takes 3 inputs.*model.features"):
        qstress.run(loans, model=model, **move)
    with pytest.raises(qstress.InvalidJobError, match="model.outputIndex"):
        qstress.run(loans, model={"python": model, "features": NUMBERS}, **move)
    results = qstress.run(loans, model={"python": model, "features": NUMBERS, "outputIndex": 1}, **move)
    agrees(results, loans, NUMBERS, lambda rows: model.predict(rows.to_numpy())[:, 1])


def test_unknown_categories(loans, move):
    strangers = loans.assign(job=loans["job"].replace({"driver": "pilot", "nurse": "Nurse"}))
    with pytest.raises(qstress.InvalidJobError, match='refuses unknown categories.*"pilot"'):
        qstress.check(strangers, model=encoded(LogisticRegression()).fit(loans[MIXED], loans["bad"]), **move)
    model = encoded(LogisticRegression(), handle_unknown="ignore").fit(loans[MIXED], loans["bad"])
    told = " ".join(qstress.check(strangers, model=model, **move).warnings)
    assert '"Nurse" as "nurse"' in told
    assert '"pilot"' in told


@pytest.mark.parametrize("kind", [int, float])
def test_a_scan_moves_the_shares_of_numbered_categories(loans, kind):
    home = np.arange(len(loans)) ** 2 % 11
    rows = loans.assign(home=home.astype(kind), bad=np.where(loans["bad"] | (home == 4), "bad", "good"))
    encoder = make_column_transformer((StandardScaler(), ["income"]), (OneHotEncoder(), ["home"]))
    model = make_pipeline(encoder, LogisticRegression()).fit(rows[["income", "home"]], rows["bad"])
    results = qstress.run(rows, model=model, scan={"all": True}, theta=1)
    found = next(own for own in results.to_dict()["scan"] if own["column"] == "home")
    share = found["scenarios"][0]["columns"][0]["statistics"][0]
    assert (share["statistic"], share["target"]) == ("share", pytest.approx(share["observed"] + 0.25))
    assert results.to_dict()["model"]["positiveClass"] == "good"
    assert 'class "good"' in repr(results)
    with pytest.raises(qstress.InvalidJobError, match="home as a quantity"):
        qstress.check(rows, model=model, perturb=[{"column": "home", "set": [{"level": 0.5, "by": 0.5}]}])
    turned = {"python": model, "transform": "1 - qstress_score", "threshold": 0.5}
    assert "positiveClass" not in qstress.run(rows, model=turned, scan=True, theta=1).to_dict()["model"]


@pytest.mark.needs("lightgbm")
@pytest.mark.parametrize("form", ["pickle", "own"])
def test_lightgbm_gets_its_categories_from_csv(loans, move, tmp_path, form):
    from lightgbm import LGBMClassifier

    typed = with_categories(loans)
    model = LGBMClassifier(n_estimators=20, verbose=-1, min_data_per_group=5).fit(typed[MIXED], loans["bad"])
    file = tmp_path / "model"
    file.write_bytes(pickle.dumps(model)) if form == "pickle" else model.booster_.save_model(file)
    results = qstress.run(as_csv(loans, tmp_path), model=file, **move)
    agrees(results, typed, MIXED, lambda rows: model.predict_proba(rows)[:, 1], model.predict)
    assert model.feature_importances_[1] > 0


@pytest.mark.needs("xgboost")
@pytest.mark.parametrize("name", ["model.pkl", "model.json", "model.ubj"])
def test_xgboost_stops_at_its_best_round(loans, move, tmp_path, name):
    from xgboost import XGBClassifier

    typed = with_categories(loans)
    model = XGBClassifier(enable_categorical=True, early_stopping_rounds=5)
    model.fit(
        typed[MIXED][:300], loans["bad"][:300], eval_set=[(typed[MIXED][300:], loans["bad"][300:])], verbose=False
    )
    file = tmp_path / name
    file.write_bytes(pickle.dumps(model)) if name.endswith("pkl") else model.save_model(file)
    results = qstress.run(as_csv(loans, tmp_path), model=file, **move)
    agrees(results, typed, MIXED, lambda rows: model.predict_proba(rows)[:, 1], model.predict, 1e-7)


@pytest.mark.needs("catboost")
def test_catboost(loans, move):
    from catboost import CatBoostClassifier

    loans = loans.fillna({"job": "none"})
    model = CatBoostClassifier(20, cat_features=["job", "age"], verbose=False, allow_writing_files=False)
    model.fit(loans[MIXED], loans["grade"])
    agrees(
        qstress.run(loans, model=model, **move),
        loans,
        MIXED,
        lambda rows: model.predict_proba(rows).max(axis=1),
        model.predict,
    )


@pytest.mark.needs("mlflow")
def test_an_mlflow_folder(loans, move, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
    import mlflow.sklearn

    model = LogisticRegression().fit(loans[NUMBERS], loans["bad"])
    mlflow.sklearn.save_model(model, tmp_path / "saved", pip_requirements=[], serialization_format="pickle")
    results = qstress.run(loans, model=tmp_path / "saved", **move)
    agrees(results, loans, NUMBERS, lambda rows: model.predict_proba(rows)[:, 1], model.predict)


def test_a_function_in_a_file_that_prints_and_imports(loans, move, tmp_path):
    (tmp_path / "weights.py").write_text("CUT = 1.2\n")
    (tmp_path / "score.py").write_text(
        "import os, weights\nprint('loaded')\ndef rich(rows):\n    os.write(1, b'\\0' * 99999)\n"
        "    return (rows.income > weights.CUT).sort_values()\n"
    )
    model = {"python": f"{tmp_path}/score.py:rich", "files": [tmp_path / "weights.py"]}
    agrees(
        qstress.run(loans, model=model, **move), loans, ["income"], lambda r: r.income > 1.2, lambda r: r.income > 1.2
    )


def test_three_hundred_columns(move):
    wide = pd.DataFrame(
        np.random.default_rng(1).lognormal(size=(400, 300)), columns=["income", *(f"x{c}" for c in range(299))]
    )
    model = LinearRegression().fit(wide, wide.sum(axis=1))
    agrees(qstress.run(wide.iloc[:, ::-1], model=model, **move), wide, list(wide), model.predict, within=1e-8)


def test_a_pyspark_pipeline(spark, loans, move):
    from pyspark.ml import Pipeline, feature, regression

    table = spark.createDataFrame(loans[["income", "risk"]].to_numpy().tolist(), "income double, risk double")
    stages = [
        feature.VectorAssembler(inputCols=["income"], outputCol="features"),
        regression.LinearRegression(labelCol="risk"),
    ]
    model = Pipeline(stages=stages).fit(table)
    line = model.stages[1]
    agrees(
        qstress.run(table, model=model, **move),
        loans,
        ["income"],
        lambda rows: line.intercept + line.coefficients[0] * rows.income,
    )


def test_classes_of_ones_own(loans, move):
    class Logarithm(BaseEstimator):
        def fit(self, rows, labels):
            return self

        def transform(self, rows):
            return np.log(rows[["income"]])

    class Wrapper:
        def predict_proba(self, rows):
            return model.predict_proba(rows)

        def predict(self, rows):
            return model.predict_proba(rows)[:, 1] > 0.3

    model = make_pipeline(Logarithm(), LogisticRegression()).fit(loans, loans["bad"])
    for own in (model, Wrapper()):
        agrees(
            qstress.run(loans, model=own, **move),
            loans,
            ["income"],
            lambda rows: model.predict_proba(rows)[:, 1],
            own.predict,
        )


def test_features_in_another_order_are_refused(loans, move):
    model = LogisticRegression().fit(loans[NUMBERS], loans["bad"])
    with pytest.raises(qstress.InvalidJobError, match="takes income as input 3"):
        qstress.check(loans, model={"python": model, "features": ["income", "`debt ratio` * 1", "age"]}, **move)
