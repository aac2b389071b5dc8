"""The command ``qstress``: the launcher, on an installed Spark or else on PySpark's."""

import importlib.metadata
import importlib.util
import os
import shutil
import sys
from pathlib import Path


def main() -> None:
    if sys.argv[1:] in (["--version"], ["-V"]):
        print("qstress", importlib.metadata.version("qstress"))
        return
    pyspark = importlib.util.find_spec("pyspark")
    if pyspark and pyspark.origin and "SPARK_HOME" not in os.environ:
        os.environ["SPARK_HOME"] = str(Path(pyspark.origin).parent)
    elif "SPARK_HOME" not in os.environ and not shutil.which("spark-submit") and not shutil.which("mvn"):
        print("error: Cannot find Spark. Install it with: pip install 'qstress[spark]'", file=sys.stderr)
        sys.exit(3)
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    # Saving the embedded Spark's classes needs the examples, which a wheel does not hold.
    os.environ["QSTRESS_PRELOAD"] = "0"
    os.execvp("bash", ["bash", str(Path(__file__).parent / "home/submit/qstress"), *sys.argv[1:]])


if __name__ == "__main__":
    main()
