"""Makes the pictures of the README from real runs on the sample. Use `make images`."""

import io
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from rich.console import Console
from rich.terminal_theme import TerminalTheme
from rich.text import Text

from tests.report.chromium import launched

IMAGES = Path(__file__).parent / "images"
REBALANCE = "rebalance --index epac --asof 2025-02-21"
COLUMNS = 100
TERMINAL = """<body style="margin:0; background:{background}; color:{foreground}">
<pre style="display:inline-block; margin:0; padding:18px 22px;
font:14px/1.3 'DejaVu Sans Mono','Liberation Mono',Menlo,monospace">{code}</pre>"""
_ANSI = ("1b2430", "ff8f87", "7fd6a0", "f2b866", "7fb2f0", "d9a0e8", "6fd0d0", "f4f6f8")
_COLOURS = [tuple(bytes.fromhex(code)) for code in _ANSI]
THEME = TerminalTheme(_COLOURS[0], _COLOURS[-1], _COLOURS)
# One picture cannot hold the whole page, so it goes from the heading straight to the weights.
EXCERPT = "main > section:not(#weights), footer, .pair > :nth-child(n+3) { display: none }"


def dividx(words: str, folder: str) -> str:
    """What a colour terminal would show."""
    terminal = {"FORCE_COLOR": "1", "TERM": "xterm-256color", "COLUMNS": str(COLUMNS)}
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    return subprocess.run(
        [sys.executable, "-m", "dividx_cli", *words.split()],
        cwd=folder,
        env=environment | terminal,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=True,
    ).stdout


def terminal_page(words: str, output: str) -> str:
    console = Console(file=io.StringIO(), record=True, width=COLUMNS)
    console.print(Text.assemble(("$ ", "green"), (f"dividx {words}", "bold")))
    console.print(Text.from_ansi(output.rstrip()))
    return console.export_html(theme=THEME, code_format=TERMINAL, inline_styles=True)


def save(screenshot: bytes, name: str) -> None:
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    palette = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette.save(IMAGES / name, optimize=True)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder, launched() as browser:
        page = browser.new_page(viewport={"width": 1060, "height": 600}, device_scale_factor=1.5)
        page.set_content(terminal_page(REBALANCE, dividx(REBALANCE, folder)))
        save(page.locator("pre").screenshot(), "terminal.png")
        dividx("report out/epac/2025-03-24 --out report.html", folder)
        page.goto((Path(folder) / "report.html").as_uri())
        page.add_style_tag(content=EXCERPT)
        save(page.screenshot(full_page=True), "report.png")


if __name__ == "__main__":
    main()
