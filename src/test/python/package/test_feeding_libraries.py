"""Offsets, statsmodels, CatBoost's own models, margins and MLflow's signatures, against each library's own predict."""

import numpy as np
import pandas as pd
import pytest
import qstress
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from test_models import agrees, as_csv

INPUTS = ["debt ratio", "age"]
QUIET = {"verbose": 0, "allow_writing_files": False, "thread_count": 1}


@pytest.fixture
def claims(loans):
    """The income serves as the exposure, so that the offset moves."""
    return loans.assign(n=np.random.default_rng(2).poisson(loans["income"] * np.exp(loans["debt ratio"] / 2) / 4))


def sigmoid(margin):
    return 1 / (1 + np.exp(-margin))


def offset(rows):
    return np.log(rows["income"].to_numpy())


def with_offset(rows, model, move, score, decide=None):
    results = qstress.run(rows, model={"python": model, "offset": "ln(income)"}, **move)
    agrees(results, rows, [*INPUTS, "income"], score, decide, 1e-5)
    assert results.to_dict()["model"]["features"] == INPUTS


@pytest.mark.needs("xgboost")
@pytest.mark.parametrize("form", ["search", "booster"])
def test_xgboost_takes_its_base_margin(loans, move, form):
    from xgboost import XGBClassifier

    search = GridSearchCV(XGBClassifier(n_estimators=5), {}, cv=2)
    model = search.fit(loans[INPUTS], loans["bad"], base_margin=offset(loans)).best_estimator_
    with_offset(
        loans,
        search if form == "search" else model.get_booster(),
        move,
        lambda rows: model.predict_proba(rows[INPUTS], base_margin=offset(rows))[:, 1],
        lambda rows: model.predict(rows[INPUTS], base_margin=offset(rows)),
    )


@pytest.mark.needs("lightgbm")
def test_lightgbm_takes_its_init_score_and_is_warned_of_without(claims, move):
    from lightgbm import LGBMClassifier, LGBMRegressor

    counts = LGBMRegressor(objective="poisson", n_estimators=5, verbose=-1).fit(claims[INPUTS], claims["n"])
    assert qstress.check(claims, model=counts, scan=True).warnings == []
    counts.fit(claims[INPUTS], claims["n"], init_score=offset(claims))
    assert "fitted with an init_score" in " ".join(qstress.check(claims, model=counts, scan=True).warnings)
    with_offset(claims, counts.booster_, move, lambda rows: counts.predict(rows[INPUTS]) * rows["income"])
    model = LGBMClassifier(n_estimators=5, verbose=-1).fit(claims[INPUTS], claims["bad"], init_score=offset(claims))

    def margin(rows):
        return model.predict(rows[INPUTS], raw_score=True) + offset(rows)

    with_offset(claims, model, move, lambda rows: sigmoid(margin(rows)), lambda rows: margin(rows) > 0)


@pytest.mark.needs("xgboost")
def test_an_ordinary_xgboost_file_gets_no_warning(claims, tmp_path):
    from xgboost import XGBRegressor

    rows = claims[["income", "age", "n"]].assign(age=np.where(claims["bad"], -999, claims["age"] - 20) // 3 * 3)
    model = XGBRegressor(objective="count:poisson", n_estimators=30, subsample=0.8).fit(rows.iloc[:, :2], rows["n"])
    model.save_model(tmp_path / "model.json")
    assert qstress.check(rows, model=tmp_path / "model.json", scan={"columns": ["income"]}).warnings == []


@pytest.mark.needs("catboost")
def test_catboost_takes_its_baseline_from_its_own_file(claims, move, tmp_path):
    from catboost import CatBoostRegressor

    model = CatBoostRegressor(10, loss_function="Poisson", **QUIET)
    model.fit(claims[INPUTS], claims["n"], baseline=offset(claims)).save_model(tmp_path / "model.cbm")
    with_offset(claims, tmp_path / "model.cbm", move, lambda rows: model.predict(rows[INPUTS]) * rows["income"])


@pytest.mark.needs("catboost")
@pytest.mark.parametrize(("loss", "label", "form"), [("Logloss", "bad", "object"), ("MultiClass", "grade", "file")])
def test_a_model_of_catboost_train(loans, move, tmp_path, loss, label, form):
    import catboost

    loans = loans.fillna({"job": "none"})
    columns = ["debt ratio", "job", "income"]
    pool = catboost.Pool(loans[columns], loans[label], cat_features=["job"])
    model = catboost.train(pool, {"loss_function": loss, "iterations": 20, **QUIET})
    model.save_model(tmp_path / "model.cbm")

    def score(rows):
        shares = model.predict(rows, prediction_type="Probability")
        return shares[:, 1] if loss == "Logloss" else shares.max(axis=1)

    results = qstress.run(loans, model=model if form == "object" else tmp_path / "model.cbm", **move)
    agrees(results, loans, columns, score, lambda rows: model.predict(rows, prediction_type="Class"))


def test_a_model_with_no_margin_refuses_an_offset(loans, move):
    for model in (LinearRegression().fit(loans[INPUTS], loans["risk"]), lambda rows: rows.income):
        with pytest.raises(qstress.InvalidJobError, match="challenger: Cannot use model.offset.*model.transform"):
            qstress.check(loans, model={"sql": "income"}, challenger={"python": model, "offset": "age"}, **move)


@pytest.mark.needs("xgboost")
def test_logitraw_gives_margins(loans, move):
    from xgboost import XGBClassifier

    columns = ["income", "debt ratio"]
    model = XGBClassifier(objective="binary:logitraw", n_estimators=5).fit(loans[columns], loans["bad"])
    results = qstress.run(loans, model={"python": model, "label": "bad", "positiveLabel": 0}, **move)
    agrees(results, loans, columns, lambda rows: -model.predict(rows, output_margin=True), model.predict, 1e-6)
    assert results.to_dict()["model"]["score"] == "margin"
    assert "brier" not in results.metrics


@pytest.mark.needs("statsmodels")
@pytest.mark.parametrize("form", ["frame", "array", "without data"])
def test_statsmodels_gets_its_constant(loans, move, form):
    import statsmodels.api as sm

    columns = ["debt ratio", "income"]

    def matrix(rows):
        return sm.add_constant(rows[columns].to_numpy() if form == "array" else rows[columns], prepend=form != "array")

    model = sm.Logit(loans["bad"], matrix(loans)).fit(disp=0)
    weights = np.asarray(model.params)
    if form == "without data":
        model.remove_data()
    results = qstress.run(loans, model={"python": model, **({"features": columns} if form == "array" else {})}, **move)

    def margin(rows):
        return np.asarray(matrix(rows)) @ weights

    agrees(results, loans, columns, lambda rows: sigmoid(margin(rows)), lambda rows: margin(rows) > 0)


@pytest.mark.needs("statsmodels")
def test_statsmodels_has_the_task_of_its_outcome(loans, move):
    import statsmodels.api as sm
    import statsmodels.formula.api as smf

    rows = loans.assign(lost=sigmoid(loans["risk"]), word=np.where(loans["bad"], "bad", "good"))
    share = smf.glm("lost ~ income", rows, family=sm.families.Binomial()).fit()
    results = qstress.run(rows, model={"python": share, "label": "lost"}, **move)
    assert results.metrics["mae"][0] == pytest.approx(abs(share.predict(rows) - rows["lost"]).mean())
    words = smf.glm("word ~ income", rows, family=sm.families.Binomial()).fit()
    results = qstress.run(rows, model={"python": words, "label": "word"}, **move)
    assert results.metrics["brier"][0] == pytest.approx(((words.predict(rows) - rows["bad"]) ** 2).mean())
    grades = sm.MNLogit(rows["grade"], sm.add_constant(rows[["income", "debt ratio"]])).fit(disp=0)
    results = qstress.run(rows, model={"python": grades, "label": "grade"}, **move)
    predicted = np.array(["high", "low", "mid"])[grades.predict().argmax(axis=1)]
    assert results.metrics["accuracy"][0] == pytest.approx(np.mean(predicted == rows["grade"]))


@pytest.mark.needs("statsmodels")
def test_statsmodels_takes_an_offset_and_says_when_it_lacks_one(claims, move):
    import statsmodels.api as sm

    model = sm.NegativeBinomial(claims["n"], sm.add_constant(claims[INPUTS]), exposure=claims["income"]).fit(disp=0)
    assert "fitted with an exposure, and is scored without" in " ".join(
        qstress.check(claims, model=model, **move).warnings
    )
    with_offset(claims, model, move, lambda rows: model.predict(sm.add_constant(rows[INPUTS]), exposure=rows["income"]))


@pytest.fixture
def mlflow(monkeypatch):
    monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
    import mlflow.pyfunc
    import mlflow.sklearn

    return mlflow


@pytest.mark.needs("mlflow")
@pytest.mark.parametrize("form", ["array", "frame"])
def test_a_signature_names_and_types_an_estimators_inputs(mlflow, loans, move, tmp_path, form):
    from sklearn.preprocessing import FunctionTransformer

    loans = loans.assign(zone=np.where(loans["bad"], "007", "12"))
    columns = ["income", "age", "debt ratio"] if form == "array" else ["zone", "income"]
    if form == "array":
        model = LogisticRegression().fit(loans[columns].to_numpy(), loans["bad"])
    else:
        length = FunctionTransformer(lambda zone: zone.map(len))
        model = make_pipeline(make_column_transformer((length, ["zone"]), remainder="passthrough"), LinearRegression())
        model.fit(loans[columns], loans["risk"])
    mlflow.sklearn.save_model(
        model,
        tmp_path / "saved",
        signature=mlflow.models.infer_signature(loans[columns]),
        pip_requirements=[],
        serialization_format="cloudpickle",
        pyfunc_predict_fn="predict_proba" if form == "array" else "predict",
    )
    own = mlflow.pyfunc.load_model(tmp_path / "saved")
    results = qstress.run(as_csv(loans, tmp_path), model=tmp_path / "saved", **move)
    agrees(results, loans, columns, lambda rows: own.predict(rows).reshape(len(rows), -1)[:, -1])


@pytest.mark.needs("mlflow")
def test_a_pyfunc_gets_the_types_of_its_signature(mlflow, loans, move, tmp_path):
    class Score(mlflow.pyfunc.PythonModel):
        def predict(self, context, model_input):
            rows = model_input
            return rows["income"] + rows["age"] // 10 + rows["zone"].str.len() + ~rows["bad"] + rows["rooms"]

    types = {"zone": object, "income": "float32", "age": "int32", "bad": bool, "rooms": float}
    loans = loans.assign(zone=np.where(loans["bad"], "007", "12"), rooms=loans["age"] % 5)
    schema = mlflow.models.infer_signature(loans[list(types)].astype(types)).inputs
    optional = mlflow.types.ColSpec("double", "bonus", required=False)
    signature = mlflow.models.ModelSignature(mlflow.types.Schema([*schema.inputs, optional]))
    mlflow.pyfunc.save_model(tmp_path / "saved", python_model=Score(), signature=signature, pip_requirements=[])
    own = mlflow.pyfunc.load_model(tmp_path / "saved")
    file = as_csv(loans, tmp_path)
    results = qstress.run(file, model=tmp_path / "saved", **move)
    agrees(results, loans, list(types), lambda rows: own.predict(rows.astype(types)), within=1e-5)
    with pytest.raises(qstress.InvalidJobError, match="age.*only whole numbers.*round = true"):
        qstress.check(file, model=tmp_path / "saved", perturb={"column": "age", "shift": {"level": 0.5, "by": [-2, 2]}})


@pytest.mark.parametrize(
    "model",
    [lambda rows: rows.income - rows.income.mean(), lambda rows: np.sort(rows.income)],
    ids=["batch", "order"],
)
def test_a_function_of_more_than_the_row_is_refused(loans, move, model):
    with pytest.raises(qstress.InvalidJobError, match="otherwise in another batch or order"):
        qstress.check(loans, model=model, **move)


def test_a_function_that_refuses_nonsense_is_sound(loans, move):
    rates = {"nurse": 1, "clerk": 2, "driver": 3}
    rows = pd.DataFrame(loans.dropna()).reset_index(drop=True)

    def model(given):
        return given["income"] * [rates[job] for job in given["job"]]

    results = qstress.run(rows, model=model, **move)
    agrees(results, rows, ["income", "job"], model)
    assert results.warnings == []


@pytest.mark.needs("catboost")
@pytest.mark.parametrize("kind", [bool, str])
def test_catboost_gets_a_files_booleans_as_it_met_them(loans, move, tmp_path, kind):
    from catboost import CatBoostRegressor

    loans = loans.assign(bad=loans["bad"].astype(bool).astype(kind))
    model = CatBoostRegressor(20, cat_features=["bad"], **QUIET).fit(loans[["bad", "income"]], loans["risk"])
    results = qstress.run(as_csv(loans, tmp_path), model=model, **move)
    agrees(results, loans, ["bad", "income"], model.predict)
    assert any('as "True"' in text for text in results.warnings) == (kind is str)


@pytest.mark.needs("formulaic")
def test_a_formula_that_another_engine_would_reorder_is_refused(loans, move, monkeypatch):
    import statsmodels.formula.api as smf
    from statsmodels.formula import options

    monkeypatch.setattr(options, "formula_engine", "formulaic")
    loans = loans.assign(old=loans["age"] > 50)
    model = smf.ols("risk ~ income + old", loans).fit()
    with pytest.raises(qstress.InvalidJobError, match="terms in another order"):
        qstress.check(loans, model=model, **move)
