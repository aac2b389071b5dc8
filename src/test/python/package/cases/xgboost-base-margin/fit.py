import joblib
import numpy as np
import pandas as pd
from xgboost import XGBRegressor

rows = pd.read_csv("in.csv")
X, margin = rows[["a", "b"]], np.log(rows.years)
model = XGBRegressor(objective="count:poisson", n_estimators=40, max_depth=2, n_jobs=1).fit(
    X, rows.y, base_margin=margin
)
joblib.dump(model, "model.pkl")
print("mean", model.predict(X, base_margin=margin).mean(), "observed", rows.y.mean())
