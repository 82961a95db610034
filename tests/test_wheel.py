import os
import subprocess
import sys
from pathlib import Path

from tests.support.cli import dividx, tree

CHECKOUT = Path(__file__).parents[1]
DEMO = ("rebalance", "--index", "epac", "--asof", "2025-02-21")


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_installed_wheel_runs_the_demo_in_an_empty_folder(sample, tmp_path):
    site, empty = tmp_path / "site", tmp_path / "empty"
    empty.mkdir()
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, CHECKOUT)
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)

    # An empty cache, so that the wheel has to make the sample from what it ships.
    environment = os.environ | {"PYTHONPATH": str(site), "DIVIDX_CACHE": str(tmp_path / "cache")}
    where = "from dividx_cli import resources as r; print(r.__file__, r.CONFIGS, sep='\\n')"
    places = run(sys.executable, "-c", where, cwd=empty, env=environment).splitlines()
    assert [Path(place).is_relative_to(site) for place in places] == [True, True]
    run(site / "bin" / "dividx", *DEMO, cwd=empty, env=environment)

    dividx(*DEMO, "--out", tmp_path / "expected")
    assert tree(empty / "out") == tree(tmp_path / "expected") != {}
