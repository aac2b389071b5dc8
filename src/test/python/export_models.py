"""Makes src/test/resources/models: a made-up table, small fitted models as ONNX, and their libraries' own answers.

Run it from the repository's root, in the environment that .ci/python creates. ExportedModelsTest reads the files:

    table.csv     the inputs and the outcomes
    NAME.onnx     one model
    answers.csv   for each row, NAME.decision from predict, and NAME.score from predict_proba, decision_function or,
                  in a regression, predict. A multiclass score is that of the predicted class
    models.csv    each model's name, its label's column, and what its score is
"""

import json
from pathlib import Path

import numpy as np
import onnx
import onnxmltools
import pandas as pd
from lightgbm import LGBMClassifier, LGBMRegressor
from onnxmltools.convert.common.data_types import FloatTensorType
from skl2onnx import to_onnx
from sklearn import ensemble, linear_model, svm
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler
from sklearn.tree import DecisionTreeClassifier
from xgboost import XGBClassifier, XGBRegressor

FOLDER = Path("src/test/resources/models")
ROWS = 240
NUMBERS = ["b", "a", "c"]
GAPPY = ["a", "gappy", "b"]
MIXED = ["a", "gappy", "job", "region"]


def make_table():
    random = np.random.default_rng(13)
    a, b, c, noise = random.normal(size=(4, ROWS)).round(3)
    job = random.choice(["clerk", "driver", "nurse", None], ROWS)
    region = random.choice(["North", "South", "East"], ROWS)
    risk = 1.5 * a - b + noise + 1.2 * pd.isna(job) - 0.8 * (job == "nurse") + 0.5 * (region == "East")
    third = np.digitize(risk, [-0.7, 1.0])
    table = pd.DataFrame(
        {
            "id": range(ROWS),
            "a": a,
            "b": b,
            "c": c,
            "gappy": np.where(random.random(ROWS) < 0.2, np.nan, (b + c).round(3)),
            "job": pd.Series(job, dtype=object).fillna(np.nan),
            "region": pd.Series(region, dtype=object),
            "amount": (10 + risk).round(3),
            "bad": (risk > 0.8).astype(int),
            "verdict": np.where(risk > 0.8, "refuse", "accept"),
            "stage": third,
            "grade": 10 * third + 10,
            "band": np.array(["low", "mid", "high"])[third],
            "four": np.digitize(risk, [-1, 0.2, 1.4]),
        }
    )
    # Sorted by outcome, so that the first rows alone tell nothing about the other classes.
    return table.sort_values("amount").assign(id=range(ROWS)).reset_index(drop=True)


def encoded(encoder, model):
    numbers = make_pipeline(SimpleImputer(), StandardScaler())
    return make_pipeline(make_column_transformer((numbers, ["a", "gappy"]), (encoder, ["job", "region"])), model)


def models():
    """Each model's name, estimator, inputs, label, kind of score, and options for the export."""
    logistic = linear_model.LogisticRegression
    forest = ensemble.RandomForestClassifier(5, max_depth=3, random_state=0)
    voters = [("linear", logistic()), ("forest", forest)]
    few = {"n_estimators": 5, "max_depth": 3, "random_state": 0}
    one_hot = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    ordinal = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1, encoded_missing_value=-1)
    imputed = make_pipeline(SimpleImputer(missing_values="?", strategy="most_frequent"), OneHotEncoder())
    plain = {"zipmap": False}
    return [
        ("logistic", logistic(), NUMBERS, "verdict", "probability", {}),
        ("logistic-raw", logistic(), NUMBERS, "bad", "margin", {"raw_scores": True, **plain}),
        ("logistic-three", logistic(), NUMBERS, "band", "probability", plain),
        ("ridge", linear_model.RidgeClassifier(), NUMBERS, "bad", "margin", {}),
        ("ridge-three", linear_model.RidgeClassifier(), NUMBERS, "grade", "margin", plain),
        ("hinge", linear_model.SGDClassifier(random_state=0), NUMBERS, "verdict", "margin", {}),
        ("linear-svc", svm.LinearSVC(), NUMBERS, "bad", "margin", {}),
        ("linear-svc-three", svm.LinearSVC(), NUMBERS, "band", "margin", {}),
        ("svc", svm.SVC(), NUMBERS, "verdict", "margin", {}),
        ("svc-platt", svm.SVC(probability=True, class_weight={1: 6}, random_state=0), NUMBERS, "bad", "probability", {}),
        ("svc-pairs", svm.SVC(decision_function_shape="ovo"), NUMBERS, "grade", "class", plain),
        ("svc-pairs-four", svm.SVC(decision_function_shape="ovo"), NUMBERS, "four", "class", plain),
        ("svc-three", svm.SVC(), NUMBERS, "band", "margin", {}),
        ("one-vs-rest", OneVsRestClassifier(logistic()), NUMBERS, "grade", "probability", {}),
        ("bayes", GaussianNB(), NUMBERS, "verdict", "probability", {}),
        ("network", MLPClassifier([4], solver="lbfgs", alpha=1, max_iter=900, random_state=0), NUMBERS, "band", "probability", {}),
        ("stump", DecisionTreeClassifier(max_depth=1), NUMBERS, "bad", "probability", {}),
        ("forest", forest, NUMBERS, "band", "probability", {}),
        ("boosting", ensemble.GradientBoostingClassifier(**few), NUMBERS, "verdict", "probability", {}),
        ("voting", ensemble.VotingClassifier(voters, voting="soft", flatten_transform=False), NUMBERS, "grade", "probability", plain),
        ("stacking", ensemble.StackingClassifier(voters), NUMBERS, "verdict", "probability", plain),
        ("bagging", ensemble.BaggingClassifier(logistic(), 3, random_state=0), NUMBERS, "grade", "probability", {}),
        ("one-hot", encoded(one_hot, logistic()), MIXED, "bad", "probability", {}),
        ("ordinal", encoded(ordinal, forest), MIXED, "band", "probability", {}),
        ("imputed", encoded(imputed, linear_model.Ridge()), MIXED, "amount", "quantity", {}),
        ("one-hot-trees", encoded(one_hot, ensemble.GradientBoostingClassifier(**few)), MIXED, "band", "probability", {}),
        ("lasso", linear_model.Lasso(0.3), NUMBERS, "amount", "quantity", {}),
        ("svr", svm.SVR(), NUMBERS, "amount", "quantity", {}),
        ("xgboost", XGBClassifier(**few), GAPPY, "bad", "probability", {}),
        ("xgboost-three", XGBClassifier(**few), GAPPY, "stage", "probability", {}),
        ("xgboost-amount", XGBRegressor(**few), GAPPY, "amount", "quantity", {}),
        ("lightgbm", LGBMClassifier(**few, verbose=-1), GAPPY, "verdict", "probability", {}),
        ("lightgbm-three", LGBMClassifier(**few, verbose=-1), GAPPY, "grade", "probability", {}),
        ("lightgbm-amount", LGBMRegressor(**few, verbose=-1), GAPPY, "amount", "quantity", {}),
    ]  # fmt: skip


def export(name, model, inputs, names, options):
    tensor = [("X", FloatTensorType([None, len(names)]))]
    if name.startswith("xgboost"):
        graph = onnxmltools.convert_xgboost(model, initial_types=tensor)
    elif name.startswith("lightgbm"):
        graph = onnxmltools.convert_lightgbm(model, initial_types=tensor)
    else:
        graph = to_onnx(model, inputs[:1], options=options or None)
    if len(graph.graph.input) == 1:
        onnx.helper.set_model_props(graph, {"feature_names": json.dumps(names)})
    graph.graph.name = name
    onnx.save(graph, FOLDER / f"{name}.onnx")


def answers(model, inputs, score):
    predicted = model.predict(inputs)
    if score == "quantity":
        return {"score": predicted}
    if score == "class":
        return {"decision": predicted}
    scores = model.predict_proba(inputs) if score == "probability" else model.decision_function(inputs)
    if len(model.classes_) == 2:
        return {"decision": predicted == model.classes_[1], "score": scores if scores.ndim == 1 else scores[:, 1]}
    return {"decision": predicted, "score": scores[range(ROWS), np.searchsorted(model.classes_, predicted)]}


def main():
    table = make_table()
    table.to_csv(FOLDER / "table.csv", index=False)
    columns = {"id": table["id"]}
    index = []
    for name, model, names, label, score, options in models():
        inputs = table[names].astype({column: np.float32 for column in names if table[column].dtype == float})
        if name == "imputed":
            inputs = inputs.fillna({"job": "?"})
        if names != MIXED:
            inputs = inputs.to_numpy()
        model.fit(inputs, table[label])
        export(name, model, inputs, names, options)
        columns |= {f"{name}.{key}": values for key, values in answers(model, inputs, score).items()}
        index.append({"name": name, "label": label, "score": score})
    pd.DataFrame(columns).to_csv(FOLDER / "answers.csv", index=False, float_format="%.6f")
    pd.DataFrame(index).to_csv(FOLDER / "models.csv", index=False)


if __name__ == "__main__":
    main()
