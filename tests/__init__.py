"""The tests, in folders that mirror the package."""

from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"
