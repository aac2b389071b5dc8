"""Runs the Python of the README and of docs/python.md, from a folder outside the checkout."""

import re
import sys
from pathlib import Path

root = Path(sys.argv[1])
Path("datasets").symlink_to(root / "datasets")
for page in ["README.md", "docs/python.md"]:
    names = {"__name__": "__main__"}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)), names)
    assert not Path(names["qstress"].__file__).is_relative_to(root)
    assert names["results"].metrics["flipRate"].max() > 0, page
    assert "The verdict" in Path("report.html").read_text(), page
    Path("report.html").unlink()
