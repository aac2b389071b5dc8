"""Two tables compared, with models that were fitted in Python."""

import numpy as np
import pytest
import qstress
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

NUMBERS = ["income", "debt ratio", "age"]


@pytest.mark.parametrize("walked", [True, False])
def test_the_parts_are_the_shapley_values_of_the_librarys_own_scores(loans, walked):
    trees = HistGradientBoostingClassifier(max_iter=20, random_state=0).fit(loans[NUMBERS], loans.bad)
    later = loans.assign(income=loans.income * 0.7, age=loans.age + 5)

    def worth(*moved):
        return trees.predict_proba(loans.assign(**later[list(moved)])[NUMBERS])[:, 1].mean()

    model = {"python": trees, "walkTrees": walked}
    results = qstress.compare(loans, later[later.columns[::-1]], model=model, label="bad")

    parts = results.drift.set_index("column")
    metrics = results.to_dict()["drift"]["metrics"]
    income = (worth("income") - worth() + worth("income", "age") - worth("age")) / 2
    assert list(parts.columns) == ["psi", "unseen", "mean", "positiveRate", "accuracy"]
    assert parts["mean"]["income"] == pytest.approx(income, abs=1e-12)
    assert parts["mean"]["debt ratio"] == 0
    assert metrics["mean"]["unexplained"] == pytest.approx(0, abs=1e-12)
    assert metrics["accuracy"]["after"] == pytest.approx(trees.score(later[NUMBERS], later.bad), abs=1e-12)
    assert "Drift against effect" in results._repr_html_()


def test_a_category_that_the_encoder_refuses_does_not_end_the_run(loans, tmp_path):
    inputs = ["job", *NUMBERS]
    earlier = loans.fillna({"job": "none"})
    encoder = make_column_transformer((OneHotEncoder(), ["job"]), remainder="passthrough")
    model = make_pipeline(encoder, LogisticRegression(max_iter=1000)).fit(earlier[inputs], earlier.bad)
    later = earlier.assign(job=np.where(earlier.index < 40, "pilot", earlier.job))[inputs]
    later.to_csv(tmp_path / "later.csv", index=False)

    results = qstress.compare(earlier, tmp_path / "later.csv", model=model, label="bad")

    metrics = results.to_dict()["drift"]["metrics"]
    assert results.drift.set_index("column").unseen["job"] == pytest.approx(0.1)
    assert metrics["mean"]["after"] == pytest.approx(model.predict_proba(later[40:])[:, 1].mean(), abs=1e-12)
    assert metrics["accuracy"]["after"] is None
    assert metrics["accuracy"]["expected"] == pytest.approx(metrics["accuracy"]["before"], abs=0.03)
    assert any("ValueError" in warning and "pilot" in warning for warning in results.warnings)


def test_the_classes_of_a_multiclass_model_are_explained_from_spark_frames(loans, spark):
    model = LogisticRegression(max_iter=1000).fit(loans[NUMBERS], loans.grade)
    later = loans.assign(income=loans.income / 2)
    frames = [spark.createDataFrame(rows[NUMBERS]) for rows in (loans, later)]

    results = qstress.compare(*frames, model=model, drift={"metrics": ["classRates.high"]})

    before, after = ((model.predict(rows[NUMBERS]) == "high").mean() for rows in (loans, later))
    assert list(results.drift["classRates.high"]) == pytest.approx([after - before, 0, 0], abs=1e-12)


def test_a_function_sees_a_category_that_only_the_later_frame_has(loans):
    earlier = loans[["job"]].astype("category")
    later = loans[["job"]].replace("clerk", "pilot").astype("category")

    def score(rows):
        return (rows.job == "pilot") + 100.0 * rows.job.isna()

    results = qstress.compare(earlier, later, model=score)

    assert results.to_dict()["drift"]["metrics"]["mean"]["after"] == pytest.approx(score(later).mean(), abs=1e-12)
