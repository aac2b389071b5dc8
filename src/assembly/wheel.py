"""Hatchling's hook: builds the jar with Maven, and puts it and the launcher into the wheel."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LAUNCHER = ("qstress", "jvm.options", "spark/pom.xml", "spark/onnx.xml")


class JarHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        jar = root / "target/qstress.jar"
        sources = [root / "pom.xml", *(root / "src/main/java").rglob("*"), *(root / "src/main/resources").rglob("*")]
        if not jar.exists() or jar.stat().st_mtime < max(source.stat().st_mtime for source in sources):
            maven = shutil.which("mvn")
            if maven is None:
                raise RuntimeError("Cannot build qstress's jar without Maven. Install it and a JDK, 17 or later.")
            subprocess.run(
                [maven, "--batch-mode", "--quiet", "-Dmaven.test.skip", "-DjarOnly", "package"], cwd=root, check=True
            )
        build_data["force_include"][str(jar)] = "qstress/home/qstress.jar"
        for name in LAUNCHER:
            build_data["force_include"][str(root / "submit" / name)] = f"qstress/home/submit/{name}"
