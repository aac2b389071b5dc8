"""Estimators times wrappers, on a file whose columns are padded, missing, reordered and unused all at once.

Each model is fitted on what pandas reads from the file, and must reproduce its own scores in every row.
"""

import numpy as np
import pandas as pd
import pytest
import qstress
from sklearn.base import is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import TransformedTargetRegressor, make_column_transformer
from sklearn.ensemble import (
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
    StackingClassifier,
    VotingClassifier,
)
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import SVC

# The file has these in another order, with a column that no model has seen, and without the note.
FITTED = ["zone", "debt ratio", "job", "income"]
MOVE = {"perturb": [{"column": "income", "shift": [{"level": 0.5, "by": [-0.1, 0.1]}]}], "theta": [1]}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    random = np.random.default_rng(24)
    size = 200
    rows = pd.DataFrame(
        {
            "income": random.lognormal(size=size).round(3),
            "spare": random.normal(size=size).round(3),
            "job": random.choice([" nurse", " clerk", " driver", "NA"], size),
            "debt ratio": np.where(random.random(size) < 0.1, np.nan, random.normal(size=size).round(3)),
            "zone": random.choice(["1", "2", "3", ""], size),
        }
    )
    effects = rows["job"].map({" nurse": -2, " clerk": 2, " driver": 0, "NA": 4}) + 2 * (rows["zone"] == "2")
    risk = effects + rows["debt ratio"].fillna(1) - np.log(rows["income"]) + random.normal(size=size) / 2
    file = tmp_path_factory.mktemp("table") / "rows.csv"
    rows.assign(risk=risk.round(3), bad=(risk > 1.5).astype(int)).to_csv(file, index=False)
    return file


def linear(rows, classifies):
    encoder = OneHotEncoder(handle_unknown="ignore")
    columns = make_column_transformer((encoder, ["job", "zone"]), (SimpleImputer(), ["income", "debt ratio"]))
    return make_pipeline(columns, LogisticRegression() if classifies else Ridge()), rows.assign(note="x")


def histogram(rows, classifies):
    kind = HistGradientBoostingClassifier if classifies else HistGradientBoostingRegressor
    return kind(max_iter=10, min_samples_leaf=5), rows.astype({"job": "category", "zone": "category"})


def lightgbm(rows, classifies):
    from lightgbm import LGBMClassifier, LGBMRegressor

    model = (LGBMClassifier if classifies else LGBMRegressor)(
        n_estimators=10, min_child_samples=5, min_data_per_group=5, verbose=-1, n_jobs=1
    )
    return model, rows.astype({"job": "category"}).assign(zone=pd.Categorical(rows["zone"], [3, 1, 2], ordered=True))


def xgboost(rows, classifies):
    from xgboost import XGBClassifier, XGBRegressor

    model = (XGBClassifier if classifies else XGBRegressor)(n_estimators=10, enable_categorical=True, n_jobs=1)
    return model, rows.astype({"job": "category"})


def catboost(rows, classifies):
    from catboost import CatBoostClassifier, CatBoostRegressor

    model = (CatBoostClassifier if classifies else CatBoostRegressor)(
        20, learning_rate=0.3, cat_features=("job", "zone"), verbose=0, allow_writing_files=False, thread_count=1
    )
    return model, rows.assign(job=rows["job"].fillna("missing"), zone=rows["zone"].map(str))


def second():
    return make_pipeline(make_column_transformer((StandardScaler(), ["income"])), LogisticRegression())


WRAPPERS = {
    "bare": lambda model, fit: model,
    "search": lambda model, fit: GridSearchCV(model, {}, cv=2),
    "calibration": lambda model, fit: CalibratedClassifierCV(model, cv=2),
    "voting": lambda model, fit: VotingClassifier([("one", model), ("other", second())], voting="soft"),
    "stacking": lambda model, fit: StackingClassifier([("one", model), ("other", second())], cv=2),
    "target": lambda model, fit: TransformedTargetRegressor(model, transformer=StandardScaler()),
    "nested": lambda model, fit: FixedThresholdClassifier(FrozenEstimator(fit(make_pipeline(model))), threshold=0.3),
}
ESTIMATORS = [linear, histogram] + [
    pytest.param(own, marks=pytest.mark.needs(own.__name__)) for own in (lightgbm, xgboost, catboost)
]


def reconciles(table, model, scores, **keys):
    """The check scores the first 200 rows, which are all, and refuses any that differs."""
    header, *lines = table.read_text().splitlines()
    file = table.with_name("scored.csv")
    file.write_text("\n".join([f"{header},own", *(f"{line},{float(own)!r}" for line, own in zip(lines, scores))]))
    return qstress.check(file, model={"python": model, "reconcile": {"column": "own", "within": 1e-6}, **keys}, **MOVE)


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_wrapped_estimator_scores_as_its_own_predict(table, estimator, wrapper):
    rows = pd.read_csv(table)
    inner, inputs = estimator(rows[FITTED], wrapper != "target")

    def fit(model):
        return model.fit(inputs, rows["risk" if wrapper == "target" else "bad"])

    model = fit(WRAPPERS[wrapper](inner, fit))
    scores = model.predict_proba(inputs)[:, 1] if wrapper != "target" else model.predict(inputs)
    assert is_classifier(model) == (wrapper != "target")
    assert '"clerk" as " clerk"' in " ".join(reconciles(table, model, scores).warnings)


@pytest.mark.parametrize("estimator", [linear, histogram])
def test_a_function_hides_its_encoder_but_gets_its_spellings(table, estimator):
    rows = pd.read_csv(table)
    model, inputs = estimator(rows[FITTED], False)
    model.fit(inputs, rows["risk"])
    reconciles(table, lambda given: model.predict(given[FITTED].assign(note="x")[list(inputs)]), model.predict(inputs))


@pytest.mark.needs("statsmodels")
def test_a_formula_scores_as_its_own_predict(table):
    import statsmodels.formula.api as smf

    rows = pd.read_csv(table)
    model = smf.ols("risk ~ Q('debt ratio') + C(zone) + job + np.log(income)", rows).fit()
    scores = model.predict(rows)
    assert 50 < scores.isna().sum() < 150
    reconciles(table, model, scores)
    results = qstress.run(table, model=model, **MOVE)
    assert results.metrics["unscored"][0] == scores.isna().sum()
    assert results.to_dict()["model"]["features"] == ["debt ratio", "zone", "job", "income"]


@pytest.mark.needs("catboost")
def test_gaps_that_catboost_knows_by_another_word_are_refused_by_name(table):
    rows = pd.read_csv(table)
    model, inputs = catboost(rows[["zone", "income"]].assign(job=rows["job"].fillna("NA")), False)
    inputs["zone"] = inputs["zone"].replace("nan", "elsewhere")
    model.fit(inputs, rows["risk"])
    with pytest.raises(qstress.InvalidJobError, match="zone: the column has missing values.*model.missingText"):
        qstress.check(table, model=model, **MOVE)
    reconciles(table, model, model.predict(inputs), missingText="elsewhere")


@pytest.mark.needs("lightgbm")
def test_a_list_of_categories_that_suits_two_columns_is_refused_by_name(tmp_path):
    from lightgbm import LGBMRegressor

    random = np.random.default_rng(1)
    rows = pd.DataFrame(
        {"income": random.random(200), "u": random.integers(0, 3, 200), "v": random.integers(0, 3, 200)}
    )
    typed = rows.assign(v=pd.Categorical(rows["v"], [2, 0, 1], ordered=True))
    model = LGBMRegressor(n_estimators=10, verbose=-1, n_jobs=1).fit(typed, rows.sum(axis=1))
    with pytest.raises(qstress.InvalidJobError, match="whether u or v had the pandas categories 2, 0, 1"):
        qstress.check(rows, model=model, **MOVE)
    own = typed.assign(own=model.predict(typed))
    qstress.check(own, model={"python": model, "reconcile": {"column": "own"}}, **MOVE)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda svc: GridSearchCV(make_pipeline(StandardScaler(), svc), {}, cv=2),
        lambda svc: StackingClassifier([("one", LogisticRegression())], final_estimator=svc, cv=2),
    ],
    ids=["search", "stacking"],
)
def test_scores_of_one_class_against_one_are_not_taken_for_the_classes(loans, move, wrap):
    inputs = loans[["income", "debt ratio"]]
    model = wrap(SVC(decision_function_shape="ovo")).fit(inputs, loans["grade"])
    results = qstress.run(loans, model={"python": model, "label": "grade", "positiveLabel": "low"}, **move)
    assert results.to_dict()["model"]["score"] == "class"
    assert results.metrics["mean"][0] == pytest.approx(np.mean(model.predict(inputs) == "low"))
