"""Makes src/test/resources/trees and conf/models/default.txt: small boosters in their libraries' own files.

Run it from the repository's root, in the environment that .ci/python creates. The boosters are fitted on the table of
export_models.py. BoosterFileTest and TreeFileTest read the files:

    NAME.txt, NAME.json, NAME.ubj    one booster. Those named mixed take the categories job, branch and region too
    answers.csv                      for each row, NAME from the booster's predict, and NAME.moved from the same with
                                     0.5 added to a. A multiclass score is that of the predicted class
"""

from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
import xgboost

FOLDER = Path("src/test/resources/trees")
NUMBERS = ["a", "gappy", "b"]
MIXED = ["a", "job", "gappy", "branch", "region"]

LIGHTGBM = {
    "binary": ("bad", {"objective": "binary", "sigmoid": 0.7}),
    "entropy": ("bad", {"objective": "cross_entropy"}),
    "lambda": ("bad", {"objective": "cross_entropy_lambda"}),
    "forest": ("bad", {"objective": "binary", "boosting": "rf", "bagging_fraction": 0.7, "bagging_freq": 1}),
    "softmax": ("stage", {"objective": "multiclass", "num_class": 3}),
    "ova": ("stage", {"objective": "multiclassova", "num_class": 3}),
    "poisson": ("amount", {"objective": "poisson"}),
    "root": ("amount", {"objective": "regression", "reg_sqrt": True}),
    "mixed": (
        "bad",
        {
            "objective": "binary",
            "min_data_per_group": 5,
            "cat_smooth": 1,
            "num_leaves": 20,
            "cat_l2": 0,
            "max_cat_to_onehot": 1,
        },
    ),
}
XGBOOST = {
    "logistic.json": ("bad", {"objective": "binary:logistic"}),
    "raw.json": ("bad", {"objective": "binary:logitraw"}),
    "hinge.ubj": ("bad", {"objective": "binary:hinge"}),
    "softprob.ubj": ("stage", {"objective": "multi:softprob", "num_class": 3}),
    "gamma.json": ("amount", {"objective": "reg:gamma"}),
    "dart.json": ("amount", {"booster": "dart", "rate_drop": 0.5}),
    "pruned.json": ("amount", {"tree_method": "exact", "gamma": 12}),
    "mixed.json": ("bad", {"objective": "binary:logistic", "max_cat_to_onehot": 1}),
    "mixed.ubj": ("bad", {"objective": "binary:logistic", "max_cat_to_onehot": 8}),
}


def inputs(table, name):
    if "mixed" not in name:
        return table[NUMBERS]
    # LightGBM splits ordered categories as numbers, and XGBoost does not.
    region = pd.CategoricalDtype(["South", "East", "North"], ordered=True)
    return table[MIXED].astype({"job": "category", "branch": pd.CategoricalDtype([30, 10, 0, 20]), "region": region})


def fitted(table):
    """Each file's name, and its booster's predict."""
    for name, (label, options) in LIGHTGBM.items():
        settings = {"num_leaves": 8, "min_data_in_leaf": 5, "verbose": -1, "seed": 1, "num_threads": 1, **options}
        booster = lightgbm.train(settings, lightgbm.Dataset(inputs(table, name), table[label]), 4)
        booster.save_model(FOLDER / f"{name}.txt")
        yield f"{name}.txt", booster.predict
    for name, (label, options) in XGBOOST.items():
        rows = xgboost.DMatrix(inputs(table, name), table[label], enable_categorical=True)
        booster = xgboost.train({"max_depth": 4, "seed": 1, "nthread": 1, **options}, rows, 4)
        booster.save_model(FOLDER / name)
        yield name, lambda rows, own=booster: own.predict(xgboost.DMatrix(rows, enable_categorical=True))


def example():
    loans = pd.read_csv("datasets/loans.csv").astype({"job": "category", "region": "category"})
    settings = {"objective": "binary", "num_leaves": 6, "learning_rate": 0.15, "verbose": -1, "num_threads": 1}
    rows = lightgbm.Dataset(loans.drop(columns=["id", "bad"]), loans["bad"])
    lightgbm.train(settings, rows, 25).save_model("conf/models/default.txt")


def main():
    table = pd.read_csv("src/test/resources/models/table.csv").eval("branch = id % 4 * 10")
    answers = {"id": table["id"]}
    for name, predict in fitted(table):
        for key, rows in ((name, table), (f"{name}.moved", table.assign(a=table["a"] + 0.5))):
            answers[key] = np.reshape(predict(inputs(rows, name)), (len(rows), -1)).max(axis=1).astype(float)
    pd.DataFrame(answers).to_csv(FOLDER / "answers.csv", index=False)
    example()


if __name__ == "__main__":
    main()
