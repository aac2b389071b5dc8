import cloudpickle
import numpy as np
import pandas as pd
from lightgbm import LGBMClassifier
from sklearn.metrics import accuracy_score, roc_auc_score


def loss(truth, margin):
    p = 1 / (1 + np.exp(-margin))
    return p - truth, p * (1 - p)


rows = pd.read_csv("in.csv")
X = rows[["a", "b"]]
model = LGBMClassifier(objective=loss, n_estimators=20, verbose=-1, n_jobs=1).fit(X, rows.y)
with open("model.pkl", "wb") as file:
    cloudpickle.dump(model, file)
margin = model.predict(X, raw_score=True)
print(
    "auc",
    roc_auc_score(rows.y, margin),
    "accuracy",
    accuracy_score(rows.y, margin > 0),
    "positiveRate",
    (margin > 0).mean(),
)
