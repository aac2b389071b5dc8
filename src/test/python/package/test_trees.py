"""Seeded random tree models, walked by qstress, against their libraries' own scores and decisions at every θ."""

import warnings
import zlib

import numpy as np
import pandas as pd
import pytest
import qstress
from sklearn import ensemble, tree
from sklearn import preprocessing as prepare
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

NUMBERS = ["income", "age", "debt", "balance"]
WHOLE = ["income", "age", "balance"]
MIXED = ["job", *NUMBERS, "branch", "owner"]
THETAS = [-1, 0.5, 1]
QUIET = {"verbose": 0, "allow_writing_files": False, "thread_count": 1}
MOVES = [
    {"column": "income", "shift": [{"level": end, "times": [0.7, 1.5]} for end in (0, 1)], "smoothing": "stretch"},
    {
        "column": "age",
        "shift": [{"level": end, "by": [-4, 4]} for end in (0, 1)],
        "smoothing": "stretch",
        "round": True,
    },
]


@pytest.fixture
def seed(request):
    return zlib.crc32(request.node.name.encode()) % 2**31


def table(seed, size=500):
    """Numbers with gaps, ties and zeros; categories that are words, with gaps, and numbers; and three outcomes."""
    random = np.random.default_rng(seed)
    rows = pd.DataFrame(
        {
            "job": random.choice(np.array(["nurse", "clerk", "driver", "cook", "smith", np.nan], object), size),
            "income": random.lognormal(size=size),
            "age": random.integers(20, 70, size),
            "debt": np.where(random.random(size) < 0.2, np.nan, random.normal(size=size).round(1)),
            "balance": random.normal(size=size).round(1) * (random.random(size) < 0.6),
            "branch": random.choice([10, 20, 35, 40, 55], size),
            "owner": random.random(size) < 0.4,
        }
    )
    risk = rows["debt"].fillna(1) - np.log(rows["income"]) + rows["job"].isin(["clerk", "cook"]) + rows["job"].isna()
    risk += (rows["age"] - 45) / 20 + (rows["balance"] == 0) + rows["branch"].isin([20, 55]) - rows["owner"]
    risk += random.normal(size=size) / 2 - 1
    return rows.assign(amount=np.exp(risk / 3), bad=(risk > 0.3).astype(int), grade=np.digitize(risk, [-0.5, 1]))


def categorical(rows):
    jobs = pd.CategoricalDtype(["nurse", "smith", "driver", "clerk", "cook"])
    known = rows["job"].where(rows["job"].isin(jobs.categories))
    return rows.assign(job=known.astype(jobs), branch=pd.Categorical(rows["branch"], [10, 20, 35, 40, 55]))


def later(seed, strangers=True):
    """Other rows, with a category that no model met."""
    rows = table(seed + 1, 300)
    return rows.assign(job=rows["job"].mask(rows.index % 29 == 0, "pilot")) if strangers else rows


def of_estimator(model, method=None):
    """The score of the second class, or of the chosen one among several, and the decision."""

    def answer(rows):
        if not hasattr(model, "predict_proba"):
            return model.predict(rows), None
        chosen = np.searchsorted(model.classes_, np.ravel(model.predict(rows)))
        scores = np.reshape(getattr(model, method or "predict_proba")(rows), (len(rows), -1))
        return scores[:, -1] if scores.shape[1] < 3 else scores[np.arange(len(rows)), chosen], chosen

    return answer


def walked(rows, model, answer, columns, prepared=lambda rows: rows, within=1e-13, moves=MOVES, kind="trees"):
    results = qstress.run(rows, model=model, perturb=moves, theta=THETAS)
    assert results.to_dict()["model"].get("notWalked") is None
    assert results.to_dict()["model"]["scoredBy"] == kind
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _, before = answer(prepared(rows)[columns])
        for place, theta in enumerate(THETAS, 1):
            moved = results.rows(theta)
            scores, chosen = answer(prepared(moved)[columns])
            np.testing.assert_allclose(moved["qstress_score"], scores, rtol=within, atol=within)
            assert results.metrics["mean"][place] == pytest.approx(np.mean(scores, dtype=float), rel=10 * within)
            if chosen is not None:
                assert (chosen != before).any()
                assert moved["qstress_flipped"].tolist() == (chosen != before).tolist()
                assert results.metrics["flipRate"][place] == pytest.approx(np.mean(chosen != before), abs=1e-12)
    return results


def settings(seed, **choices):
    random = np.random.default_rng(seed)
    return {name: options[random.integers(len(options))] for name, options in choices.items()}


@pytest.mark.needs("lightgbm")
@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("bad", {"sigmoid": 0.7}),
        ("bad", {"boosting_type": "rf", "subsample": 0.7, "subsample_freq": 1, "zero_as_missing": True}),
        ("grade", {"boosting_type": "dart"}),
        ("grade", {"objective": "multiclassova", "use_missing": False}),
        ("amount", {"objective": "tweedie"}),
        ("amount", {"reg_sqrt": True}),
    ],
)
def test_lightgbm(seed, label, options):
    from lightgbm import LGBMClassifier, LGBMRegressor

    sizes = settings(seed, n_estimators=[20, 60], num_leaves=[7, 31, 100], max_cat_to_onehot=[1, 8])
    model = (LGBMRegressor if label == "amount" else LGBMClassifier)(
        **sizes, **options, min_child_samples=3, min_data_per_group=5, verbose=-1, n_jobs=1
    )
    model.fit(categorical(table(seed))[MIXED], table(seed)[label])
    rows = later(seed)
    walked(
        rows.assign(balance=rows["balance"].mask(rows.index % 7 == 0)), model, of_estimator(model), MIXED, categorical
    )


@pytest.mark.needs("xgboost")
@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("bad", {}),
        ("bad", {"booster": "dart", "rate_drop": 0.3, "missing": 0}),
        ("grade", {"num_parallel_tree": 2, "subsample": 0.8}),
        ("grade", {"objective": "multi:softmax", "grow_policy": "lossguide", "max_leaves": 9}),
        ("amount", {"objective": "reg:gamma"}),
        ("amount", {"base_score": 3}),
    ],
)
def test_xgboost(seed, label, options):
    from xgboost import XGBClassifier, XGBRegressor

    sizes = settings(seed, n_estimators=[15, 40], max_depth=[3, 6, 9], max_cat_to_onehot=[1, 8])
    model = (XGBRegressor if label == "amount" else XGBClassifier)(
        **sizes, **options, enable_categorical=True, n_jobs=1
    )
    model.fit(categorical(table(seed))[MIXED], table(seed)[label])
    # A sum of floats in the library's own order leaves nothing to round.
    within = 1e-13 if "base_score" in options else 1e-6
    walked(later(seed), model, of_estimator(model), MIXED, categorical, within)


@pytest.mark.parametrize(
    "library", [pytest.param(name, marks=pytest.mark.needs(name)) for name in ("lightgbm", "xgboost")]
)
def test_an_estimator_stops_at_its_best_round_and_so_does_its_file(seed, library, tmp_path):
    import lightgbm
    import xgboost

    rows, other = categorical(table(seed)), categorical(later(seed))
    if library == "lightgbm":
        model = lightgbm.LGBMClassifier(n_estimators=200, learning_rate=0.5, verbose=-1, n_jobs=1)
        stop = [lightgbm.early_stopping(20, verbose=False)]
        model.fit(rows[MIXED], rows["bad"], eval_set=[(other[MIXED], other["bad"])], callbacks=stop)
        model.booster_.save_model(tmp_path / "model.ubj")
    else:
        model = xgboost.XGBClassifier(early_stopping_rounds=20, enable_categorical=True, n_jobs=1)
        model.fit(rows[MIXED], rows["bad"], eval_set=[(other[MIXED], other["bad"])], verbose=False)
        model.save_model(tmp_path / "model.ubj")
    for given in (model, {"trees": tmp_path / "model.ubj"}):
        walked(later(seed), given, of_estimator(model), MIXED, categorical, 2e-7)


@pytest.mark.parametrize("label", ["bad", "grade", "amount"])
def test_histogram_boosting(seed, label):
    sizes = settings(seed, max_iter=[20, 50], max_leaf_nodes=[8, 31, 90], min_samples_leaf=[2, 10])
    model = ensemble.HistGradientBoostingClassifier(**sizes)
    if label == "amount":
        model = ensemble.HistGradientBoostingRegressor(loss="poisson", **sizes)
    model.fit(categorical(table(seed))[MIXED], table(seed)[label])
    walked(later(seed), model, of_estimator(model), MIXED, categorical)


@pytest.mark.parametrize(
    ("label", "model", "columns", "method"),
    [
        ("bad", ensemble.GradientBoostingClassifier(n_estimators=30, loss="exponential"), WHOLE, None),
        ("grade", ensemble.GradientBoostingClassifier(n_estimators=20, subsample=0.7), WHOLE, "decision_function"),
        ("amount", ensemble.GradientBoostingRegressor(n_estimators=30, loss="huber"), WHOLE, None),
        # An even number of pure votes gives ties, which the first class wins.
        ("bad", ensemble.RandomForestClassifier(10), NUMBERS, None),
        ("grade", ensemble.ExtraTreesClassifier(12, min_samples_leaf=2, class_weight="balanced"), WHOLE, None),
        ("amount", ensemble.RandomForestRegressor(10, max_depth=9), NUMBERS, None),
        ("grade", tree.DecisionTreeClassifier(), NUMBERS, None),
    ],
)
def test_the_trees_of_scikit_learn(seed, label, model, columns, method):
    model.set_params(random_state=seed).fit(table(seed)[columns], table(seed)[label])
    given = {"python": model, "output": method} if method else model
    walked(later(seed), given, of_estimator(model, method), columns)


@pytest.mark.needs("catboost")
@pytest.mark.parametrize(("label", "loss"), [("bad", "Logloss"), ("grade", "MultiClass"), ("amount", "Poisson")])
def test_catboost(seed, label, loss):
    from catboost import CatBoostClassifier, CatBoostRegressor

    sizes = settings(seed, iterations=[20, 50], depth=[3, 6, 8], nan_mode=["Min", "Max"])
    model = (CatBoostRegressor if label == "amount" else CatBoostClassifier)(loss_function=loss, **sizes, **QUIET)
    model.fit(table(seed)[NUMBERS], table(seed)[label])
    if label == "bad":
        model.set_probability_threshold(0.4)
    walked(later(seed), model, of_estimator(model), NUMBERS, within=1e-12)


def filled(encoder):
    return make_pipeline(SimpleImputer(strategy="constant"), encoder)


COLUMNS = {
    "one-hot": lambda: make_column_transformer(
        (make_pipeline(SimpleImputer(add_indicator=True), prepare.StandardScaler()), NUMBERS),
        (filled(prepare.OneHotEncoder(handle_unknown="ignore", drop="first")), ["job"]),
        (prepare.OneHotEncoder(handle_unknown="infrequent_if_exist", max_categories=4), ["branch"]),
        remainder="passthrough",
    ),
    "ordinal": lambda: make_column_transformer(
        (
            prepare.OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1, encoded_missing_value=9),
            ["job"],
        ),
        (make_pipeline(SimpleImputer(strategy="median"), prepare.MinMaxScaler(clip=True)), ["income", "debt"]),
        (prepare.RobustScaler(), ["age"]),
        (make_pipeline(SimpleImputer(missing_values=0), prepare.MaxAbsScaler()), ["balance"]),
        (prepare.OneHotEncoder(drop="if_binary", sparse_output=False), ["owner"]),
        (prepare.OneHotEncoder(handle_unknown="ignore", sparse_output=False), ["age"]),
    ).set_output(transform="pandas"),
    "target": lambda: make_column_transformer(
        (prepare.TargetEncoder(), ["job", "branch"]), (SimpleImputer(strategy="constant"), NUMBERS)
    ),
}


@pytest.mark.parametrize(("columns", "label"), [("one-hot", "bad"), ("ordinal", "amount"), ("target", "grade")])
def test_a_search_over_a_pipeline(seed, columns, label):
    last = (ensemble.ExtraTreesRegressor if label == "amount" else ensemble.GradientBoostingClassifier)(n_estimators=15)
    pipeline = make_pipeline(COLUMNS[columns](), last.set_params(random_state=seed))
    model = GridSearchCV(pipeline, {f"{pipeline.steps[-1][0]}__max_depth": [4, 7]}, cv=2)
    model.fit(table(seed)[MIXED], table(seed)[label])
    shares = {"column": "job", "shift": [{"category": "clerk", "by": [-0.1, 0.2]}]}
    walked(later(seed), model, of_estimator(model), MIXED, moves=[*MOVES, shares])


@pytest.mark.needs("xgboost")
def test_xgboost_takes_the_zeros_of_a_sparse_matrix_as_missing(seed):
    from xgboost import XGBClassifier

    columns = make_column_transformer(
        (prepare.OneHotEncoder(handle_unknown="ignore"), ["job", "branch"]), remainder="passthrough", sparse_threshold=1
    )
    model = make_pipeline(columns, prepare.StandardScaler(with_mean=False), XGBClassifier(n_estimators=20, n_jobs=1))
    model.fit(table(seed)[MIXED[:-1]], table(seed)["bad"])
    walked(later(seed), model, of_estimator(model), MIXED[:-1], within=2e-7)


def test_a_scaler_rounds_a_column_of_floats_as_floats(seed):
    floats = dict.fromkeys(["debt", "balance"], "float32")
    columns = make_column_transformer((prepare.StandardScaler(), list(floats)), remainder="passthrough")
    model = make_pipeline(columns, ensemble.HistGradientBoostingClassifier(max_iter=30))
    model.fit(table(seed).astype(floats)[NUMBERS], table(seed)["bad"])
    walked(later(seed).astype(floats), model, of_estimator(model), NUMBERS)


@pytest.mark.needs("lightgbm")
def test_many_rows_get_the_same_decisions_by_the_faster_sum(seed):
    from lightgbm import LGBMClassifier

    model = LGBMClassifier(n_estimators=10, verbose=-1, n_jobs=1).fit(table(seed)[NUMBERS], table(seed)["bad"])
    walked(table(seed + 1, 101_000)[NUMBERS], model, of_estimator(model), NUMBERS)


def test_three_hundred_inputs(seed):
    random = np.random.default_rng(seed)
    rows = table(seed).join(pd.DataFrame(random.normal(size=(500, 296))).add_prefix("x"))
    columns = [*NUMBERS, *rows.filter(regex=r"^x\d").columns]
    model = ensemble.RandomForestClassifier(20, max_features=100, random_state=seed).fit(rows[columns], rows["bad"])
    walked(rows, model, of_estimator(model), columns)


class Contrary(ensemble.RandomForestClassifier):
    def predict_proba(self, rows):
        return super().predict_proba(rows)[:, ::-1]


def patched(model):
    """It differs from its trees only on missing values, of which the table has none."""
    own = model.predict_proba
    model.predict_proba = lambda rows: own(rows.fillna(0))
    return model


@pytest.mark.parametrize(
    ("model", "change", "why"),
    [
        (make_pipeline(PCA(2), tree.DecisionTreeClassifier()), None, "it has a PCA before its trees"),
        (CalibratedClassifierCV(tree.DecisionTreeClassifier(), cv=2), None, "inside a CalibratedClassifierCV"),
        (Contrary(5), None, "it is a Contrary"),
        (ensemble.HistGradientBoostingClassifier(max_iter=10), patched, "its trees differ from its library on"),
        (LogisticRegression(), None, None),
    ],
)
def test_anything_else_is_left_to_its_library(seed, model, change, why):
    rows = table(seed).assign(debt=lambda rows: rows["debt"].fillna(1))
    model = (change or (lambda same: same))(model.fit(table(seed)[NUMBERS] if change else rows[NUMBERS], rows["bad"]))
    results = qstress.run(rows, model=model, perturb=MOVES, theta=[1])
    audited = results.to_dict()["model"]
    assert audited["scoredBy"] == "python"
    assert why in audited["notWalked"] if why else "notWalked" not in audited
    assert results.metrics["mean"][1] == pytest.approx(model.predict_proba(results.rows(1)[NUMBERS])[:, 1].mean())


def test_the_job_may_leave_the_scoring_to_the_library(seed):
    model = tree.DecisionTreeClassifier(random_state=seed).fit(table(seed)[NUMBERS], table(seed)["bad"])
    walked(later(seed), {"python": model, "walkTrees": False}, of_estimator(model), NUMBERS, kind="python")


def test_a_value_that_the_library_refuses_is_not_scored(seed):
    rows = table(seed)
    model = ensemble.GradientBoostingClassifier(n_estimators=5).fit(rows[WHOLE], rows["bad"])
    with pytest.raises(qstress.RunError, match="balance has a missing value, which the model refuses"):
        qstress.run(rows.assign(balance=rows["balance"].mask(rows.index == 240)), model=model, perturb=MOVES)


@pytest.mark.needs("xgboost")
@pytest.mark.needs("lightgbm")
@pytest.mark.parametrize("part", ["subclass", "linear", "several outputs"])
def test_a_booster_with_an_unknown_part_is_left_to_its_library(seed, part):
    from lightgbm import LGBMClassifier
    from xgboost import XGBClassifier

    model = {
        "subclass": type("OwnSubclass", (LGBMClassifier,), {"__module__": "__main__"})(verbose=-1),
        "linear": LGBMClassifier(linear_tree=True, verbose=-1),
        "several outputs": XGBClassifier(multi_strategy="multi_output_tree"),
    }[part].set_params(n_estimators=5)
    rows = table(seed)
    model.fit(rows[WHOLE].to_numpy(), rows["grade"])
    results = qstress.run(rows, model={"python": model, "features": WHOLE}, perturb=MOVES, theta=[1])
    assert part in results.to_dict()["model"]["notWalked"].lower()
    assert results.metrics["mean"][0] == pytest.approx(model.predict_proba(rows[WHOLE].to_numpy()).max(axis=1).mean())


@pytest.mark.needs("lightgbm")
def test_a_file_whose_list_of_categories_suits_another_input_is_refused(seed, tmp_path):
    from lightgbm import LGBMClassifier

    rows = table(seed).assign(rating=lambda rows: rows["age"] % 5 + 1, kind=lambda rows: rows["grade"] + 1)
    columns = ["income", "rating", "kind"]
    model = LGBMClassifier(n_estimators=5, verbose=-1)
    model.fit(rows[columns].astype({"rating": "category"}), rows["bad"], categorical_feature=["kind"])
    model.booster_.save_model(tmp_path / "model.txt")
    with pytest.raises(qstress.InvalidJobError, match="whether rating had pandas categories"):
        qstress.run(rows, model={"trees": tmp_path / "model.txt"}, perturb=MOVES)
