import pandas as pd
from sklearn.metrics import log_loss
from xgboost import XGBClassifier

rows = pd.read_csv("in.csv")
X, y = rows[["a", "b"]], rows.y
model = XGBClassifier(early_stopping_rounds=10, n_jobs=1).fit(
    X[:200], y[:200], eval_set=[(X[200:], y[200:])], verbose=0
)
model.get_booster().save_model("model.json")
print("logLoss", log_loss(y, model.predict_proba(X)), "accuracy", model.score(X, y), "best", model.best_iteration)
