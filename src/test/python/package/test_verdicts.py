"""Warnings that need a real model library."""

import numpy as np
import pandas as pd
import pytest
import qstress


@pytest.mark.needs("xgboost")
def test_a_vanishing_move_across_xgboosts_splits_is_told():
    from xgboost import XGBClassifier

    random = np.random.default_rng(24)
    term = random.choice([12, 24, 36, 48, 60], 300)
    rows = pd.DataFrame({"term": term, "bad": random.random(300) < term / 66})
    model = XGBClassifier(n_estimators=20, n_jobs=1).fit(rows[["term"]], rows["bad"])
    flipped = np.mean(model.predict(rows[["term"]] - 0.001) != model.predict(rows[["term"]]))
    move = {"column": "term", "shift": [{"statistic": "mean", "by": [-0.001, 0.001]}]}

    results = qstress.run(rows, model={"python": model}, theta=[-1, 1], perturb=[move])
    assert flipped > 0.1
    assert results.metrics["flipRate"].tolist() == pytest.approx([0, flipped, 0])
    assert [warning for warning in results.warnings if "vanishing move of term" in warning and "round" in warning]

    rounded = qstress.run(rows, model={"python": model}, theta=[-1, 1], perturb=[{**move, "round": True}])
    assert not [warning for warning in rounded.warnings if "vanishing" in warning]
