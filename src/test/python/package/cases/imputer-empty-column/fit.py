import joblib
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

rows = pd.read_csv("in.csv")
X = rows[["a", "e", "u", "v"]]
codes = make_pipeline(SimpleImputer(strategy="most_frequent"), OneHotEncoder())
model = make_pipeline(make_column_transformer((codes, ["e", "u", "v"]), remainder="passthrough"), Ridge()).fit(
    X, rows.y
)
joblib.dump(model, "model.pkl")
print("mean", model.predict(X).mean(), "mae", abs(model.predict(X) - rows.y).mean())
