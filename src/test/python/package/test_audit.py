"""The one call, with models that were fitted in Python."""

import numpy as np
import pandas as pd
import pytest
import qstress
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score, roc_auc_score

NUMBERS = ["income", "debt ratio", "age"]


def test_an_audit_of_boosted_trees_agrees_with_their_own_predictions(loans):
    trees = HistGradientBoostingClassifier(max_iter=20, monotonic_cst=[-1, 0, 0]).fit(loans[NUMBERS], loans.bad)
    later = pd.concat([loans] * 5, ignore_index=True).assign(bad=lambda rows: rows.bad.mask(rows.job == "driver", 1))

    results = qstress.audit(later, model=trees, label="bad", fairness=[{"column": "job"}], slices=["job"])

    found = results.to_dict()
    scores = trees.predict_proba(later[NUMBERS])[:, 1]
    approved = pd.Series(scores > 0.5).groupby(later.job, dropna=False).mean()
    assert found["audit"]["leftOut"] == {}
    assert found["baseline"]["metrics"]["gini"] == pytest.approx(2 * roc_auc_score(later.bad, scores) - 1, abs=1e-12)
    assert found["baseline"]["fairness"]["job"]["approvalRatio"] == pytest.approx(approved.min() / approved.max())

    ages = np.unique(np.quantile(later.age, np.arange(21) / 20, method="inverted_cdf"))
    by_age = np.array([trees.predict_proba(later[NUMBERS].assign(age=age))[:, 1] for age in ages])
    income, _, age = found["monotone"]
    signed = by_age if age["goes"] == "up" else -by_age
    assert (income["goes"], income["violationRate"]) == ("down", 0)
    assert age["largestReversal"] == pytest.approx((np.maximum.accumulate(signed) - signed).max(), abs=1e-12)

    assert results.findings.kind[0] == "bias"
    assert "job = 'driver'" in results.segments["where"][0]
    assert results.findings.text[0] in repr(results)
    untouched = results.slices[results.slices.theta.isna()].set_index("value")
    assert untouched.positiveRate["driver"] == pytest.approx(approved["driver"])
    assert set(results.slices.scanned.dropna()) == set(NUMBERS)


def test_a_model_that_takes_no_gap_is_audited_without_them(loans):
    line = LinearRegression().fit(loans[NUMBERS], loans.risk)

    results = qstress.audit(loans, model=line, label="risk")

    assert list(results.to_dict()["audit"]["leftOut"]) == ["missing values"]
    assert "NaN" in results.to_dict()["audit"]["leftOut"]["missing values"]
    assert results.metrics.r2[0] == pytest.approx(r2_score(loans.risk, line.predict(loans[NUMBERS])), abs=1e-12)
    assert results.slices.empty
    with pytest.raises(qstress.InvalidJobError, match=r"^qstress\.audit: fairnes: .*\"fairness\""):
        qstress.audit(loans, model=line, fairnes=[])
