"""Models that were once fed or read wrongly. The figures are those that each case's fit.py prints, from the library itself."""

import runpy
import shutil
from pathlib import Path

import pytest
import qstress

MOVE = {"perturb": [{"column": "a", "shift": [{"level": 0.5, "by": [-0.2, 0.2]}]}], "theta": [1]}

pytestmark = [pytest.mark.needs(library) for library in ("xgboost", "lightgbm", "catboost", "statsmodels")]


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(case, **keys):
        if not (tmp_path / case).exists():
            monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "cases" / case, tmp_path / case))
            runpy.run_path("fit.py", run_name="__main__")
        model = {"python": next((tmp_path / case).glob("model.*")), "label": "y", **keys}
        return qstress.run(tmp_path / case / "in.csv", model={k: v for k, v in model.items() if v is not None}, **MOVE)

    return run


def holds(results, figures):
    assert {name: results.metrics[name][0] for name in figures} == pytest.approx(figures, abs=2e-6, rel=1e-6)


@pytest.mark.parametrize(
    ("case", "keys", "figures", "told"),
    [
        ("wrapped-encoder-padded", {}, {"mean": 52.534793, "mae": 0.271836}, '"clerk" as " clerk"'),
        ("statsmodels-column-order", {"task": "binary"}, {"auc": 0.930398}, None),
        ("statsmodels-logit", {"label": "bad"}, {"auc": 0.730618}, None),
        ("statsmodels-exposure", {}, {"mean": 0.96}, "fitted with an exposure"),
        ("statsmodels-exposure", {"transform": "qstress_score * years"}, {"mean": 0.96}, None),
        ("xgboost-base-margin", {"offset": "ln(years)"}, {"mean": 0.124872}, None),
        ("xgboost-base-margin", {"transform": "qstress_score * years"}, {}, "model.offset"),
        ("wrapped-catboost-order", {}, {"auc": 0.943296, "mean": 0.410439}, None),
        ("catboost-codes-as-text", {}, {"mean": 51.166532, "mae": 0.401039}, '"1" as "1.0"'),
        ("lightgbm-category-lists", {}, {"mean": 61.466667, "mae": 2.189130}, None),
        ("lightgbm-custom-objective", {}, {"auc": 0.954912, "accuracy": 0.883333, "positiveRate": 0.363333}, None),
        ("outlier-detector", {"label": None}, {"mean": 0.042165}, None),
        ("imputer-question-mark", {}, {"mean": 52.534793, "mae": 14.236109}, None),
        ("imputer-empty-column", {}, {"mean": 52.534793, "mae": 0.271516}, None),
        ("dropped-column-demanded", {}, {"auc": 0.930077, "mean": 0.413327}, None),
        ("xgboost-early-stopped-file", {}, {}, "best after 12 of its 22 rounds"),
        ("xgboost-missing-code-file", {}, {}, "b holds -999, a likely code"),
        ("xgboost-missing-code-file", {"features": ["a", "nullif(`b`, -999)"]}, {"mean": 8.563101}, None),
        ("xgboost-sparse-fit", {"features": ["a", "b"]}, {}, "nullif(`b`, 0)"),
        ("xgboost-sparse-fit", {"features": ["a", "nullif(`b`, 0)"]}, {"mean": 10.315643, "mae": 0.063386}, None),
        (
            "positive-first-class",
            {"positiveLabel": "bad"},
            {"auc": 0.930031, "accuracy": 0.86, "brier": 0.102054},
            None,
        ),
    ],
)
def test_a_case_gives_its_figures_and_its_warning(run, case, keys, figures, told):
    results = run(case, **keys)
    holds(results, figures)
    # Other checks may have something to say of a small table.
    about_feeding = [text for text in results.warnings if "model" in text.lower() and "vanishing" not in text]
    assert any(told in text for text in results.warnings) if told else about_feeding == []


def test_a_model_of_several_labels_is_refused_unless_the_job_cuts_one_column(run):
    with pytest.raises(qstress.InvalidJobError, match="2 decisions for each row"):
        run("multi-label")
    holds(run("multi-label", outputIndex=1, threshold=0.5), {"accuracy": 0.86})


def test_a_scorecard_with_a_formula_on_an_export_from_sas(tmp_path):
    import numpy as np
    import pandas as pd
    import statsmodels.formula.api as smf

    random = np.random.default_rng(3)
    rows = pd.DataFrame({"VALUE": random.integers(50, 900, 500) * 1000, "FICO": random.integers(600, 800, 500)})
    rows["DTI"] = random.integers(10, 60, 500) / 100
    rows["BAD"] = (random.random(500) < rows.DTI).astype(int)
    fitted = smf.logit("BAD ~ np.log(VALUE) + C(pd.cut(FICO, [0, 680, 740, 1000])) + DTI", rows).fit(disp=0)
    fitted.save(tmp_path / "card.pickle")
    export = tmp_path / "export.csv"
    rows.assign(VALUE=rows.VALUE.map("${:,}".format), DTI=rows.DTI.map("{:.0%}".format)).to_csv(export, index=False)
    model = {"python": tmp_path / "card.pickle", "label": "BAD"}
    typed = {"types": [{"column": name, "type": "double"} for name in ("VALUE", "DTI")]}

    with pytest.raises(qstress.InvalidJobError, match=r'(?s)VALUE holds numbers such as "\$.*with 10% as 10'):
        qstress.check(export, model=model)
    assert any("gets DTI in percent" in told for told in qstress.check(export, model=model, input=typed).warnings)
    results = qstress.audit(export, model={**model, "features": ["VALUE", "FICO", "DTI / 100"]}, input=typed)
    holds(results, {"mean": fitted.predict(rows).mean()})


def test_declared_codes_do_not_cost_an_audit_its_missing_values(loans, tmp_path):
    from sklearn.compose import make_column_transformer
    from sklearn.impute import SimpleImputer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    rows = loans.assign(income=loans.income.mask(loans.index < 9, 99999999), age=loans.age.mask(loans.index > 390))
    steps = make_column_transformer((SimpleImputer(missing_values=99999999), ["income"]), (SimpleImputer(), ["age"]))
    model = make_pipeline(steps, LogisticRegression()).fit(rows[["income", "age"]], rows.bad)
    results = qstress.audit(rows, model=model, input={"missing": [{"columns": ["income"], "values": [99999999]}]})

    gaps = next(stress for stress in results.to_dict()["stresses"] if stress["name"] == "missing values")
    assert [column["name"] for column in gaps["columns"]] == ["age"]
    results.save_report(tmp_path / "new/report.html")
    assert "The verdict" in (tmp_path / "new/report.html").read_text()
    with pytest.raises(qstress.InvalidJobError, match="it is HTML"):
        results.save_report(tmp_path / "report.pdf")
    with pytest.raises(qstress.InvalidJobError, match="model.label"):
        qstress.run(rows, model=model, label="bad")
