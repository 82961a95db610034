"""Files that ship with the product: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"
REFERENCE = CONFIGS / "reference"
SAMPLE_SPEC = _ROOT / "sample_data" / "spec.yaml"
