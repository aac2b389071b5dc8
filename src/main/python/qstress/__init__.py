"""If this input's distribution moved so, what would my model do?

>>> import qstress
>>> qstress.audit(frame, model=classifier, label="bad").findings
>>> results = qstress.run(frame, model=classifier, theta=[-1, 1],
...                       perturb=[{"column": "income", "shift": [{"level": 0.5, "times": [0.9, 1.1]}]}])
>>> results.metrics
"""

from qstress._calls import apply, audit, check, compare, describe, run
from qstress._errors import InvalidJobError, RunError
from qstress._results import Checked, Results

__all__ = ["Checked", "InvalidJobError", "Results", "RunError", "apply", "audit", "check", "compare", "describe", "run"]
