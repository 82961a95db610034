"""Runs the command line, in this process or in its own."""

import os
import subprocess
import sys

from typer.testing import CliRunner

from dividx_cli.cli.app import app


def dividx(*words, code=0):
    """Run a command in this process, and check its exit code."""
    result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def dividx_process(*words, cwd=None, **environment):
    command = [sys.executable, "-m", "dividx_cli", *map(str, words)]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )


def tree(folder):
    """The bytes of every file below a folder, by relative path."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
