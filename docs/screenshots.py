"""Redraws the manual's pictures from the opening demo."""

import subprocess
import sys
from pathlib import Path

PICTURES = {"market.png": ("market", "dark"), "oracle.png": ("oracle", "dark"), "two-sat.png": ("2-sat", "light")}

for name, (page, look) in PICTURES.items():
    options = ["--page", page, "--theme", look, "--screenshot", str(Path(__file__).with_name(name))]
    subprocess.run([sys.executable, "-m", "clum_gui", *options], check=True)
