import joblib
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score

rows = pd.read_csv("in.csv")
X = rows[["a", "b"]]
model = LogisticRegression().fit(X, rows.y)
joblib.dump(model, "model.pkl")
bad = model.predict_proba(X)[:, 0]
print(
    "auc",
    roc_auc_score(rows.y == "bad", bad),
    "brier",
    brier_score_loss(rows.y == "bad", bad),
    "accuracy",
    model.score(X, rows.y),
    "mean",
    bad.mean(),
)
