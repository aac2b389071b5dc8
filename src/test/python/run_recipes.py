"""Runs the Python of docs/models.md, and reconciles each model that it exports with that library's own scores."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
JOB = """
input.path = scored.csv
perturb = [{{ column = carat, shift = [{{ level = 0.8, times = [0.9, 1.1] }}] }}]
theta = 1
model {{ onnx = {name}.onnx, label = "{name} > 0.5", reconcile {{ column = {name}, within = 1e-5 }} }}
output {{ path = {name}, data = false }}
"""

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    Path("datasets").symlink_to(ROOT / "datasets")
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.DOTALL)), {})
    for name in ["sklearn", "xgboost", "lightgbm"]:
        Path("job.conf").write_text(JOB.format(name=name))
        subprocess.run([ROOT / "submit/qstress", "run", "job.conf"], check=True)
        results = json.loads(Path(name, "results.json").read_text())
        assert results["model"]["reconciled"]["rows"] == results["rows"], name
        assert results["baseline"]["metrics"]["accuracy"] == 1, name
        assert results["warnings"] == [], name
