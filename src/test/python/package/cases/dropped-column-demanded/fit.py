import joblib
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

rows = pd.read_csv("in.csv")
X = rows[["a", "b"]]
model = make_pipeline(make_column_transformer((StandardScaler(), ["a", "b"])), LogisticRegression()).fit(
    X.assign(note="x"), rows.y
)
joblib.dump(model, "model.pkl")
print("auc", roc_auc_score(rows.y, model.predict_proba(X)[:, 1]), "mean", model.predict_proba(X)[:, 1].mean())
