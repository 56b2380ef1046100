"""Where the checkout and the tests' files are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES = ROOT / "tests" / "files"
VERDICT_CASES = FILES / "verdict"
PUMPED = FILES / "pumped.inp"
