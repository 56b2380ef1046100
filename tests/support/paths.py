"""Where the checkout and the tests' files are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES = ROOT / "tests" / "files"
PUMPED = FILES / "pumped.inp"
