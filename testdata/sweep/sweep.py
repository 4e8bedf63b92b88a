"""Forwards to examples/sweep/chiller.py, with the checkout's dist as its folder."""

import importlib
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent.parent
sys.path.insert(0, str(ROOT / "examples" / "sweep"))

if __name__ == "__main__":
    sys.exit(importlib.import_module("chiller").main(ROOT / "dist"))
