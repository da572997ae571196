"""Draws the README's chart, which is the first of the demo's report: python examples/chart.py > docs/rates.svg"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

with tempfile.TemporaryDirectory() as folder:
    report = Path(folder, "report.html")
    subprocess.run(
        [sys.executable, "-m", "quboid", "rate", "--demo", "--report", report], capture_output=True, check=True
    )
    print(re.search(r"<svg.*?</svg>", report.read_text("utf-8"), re.DOTALL)[0])
