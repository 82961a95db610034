"""The command line postpones modules that cvxpy imports only to list them."""

import subprocess
import sys

SCRIPT = """
import sys
from dividx_cli.cli import process

process.prepare()
import cvxpy

assert "scipy.optimize._linprog" not in sys.modules
from scipy.optimize import brentq

assert abs(brentq(lambda x: x - 1, 0, 3) - 1) < 1e-9
"""


def test_a_postponed_module_loads_when_it_is_used():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
