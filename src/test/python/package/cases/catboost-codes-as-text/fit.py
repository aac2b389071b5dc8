import joblib
import pandas as pd
from catboost import CatBoostRegressor

rows = pd.read_csv("in.csv")
X = rows[["a", "b"]].assign(zone=rows.zone.map(str))
model = CatBoostRegressor(
    iterations=60, learning_rate=0.3, cat_features=["zone"], verbose=0, allow_writing_files=False, thread_count=1
).fit(X, rows.y)
joblib.dump(model, "model.pkl")
print("mean", model.predict(X).mean(), "mae", abs(model.predict(X) - rows.y).mean())
