"""Follows the tutorial and the recipes as a reader would, in the current folder."""

from __future__ import annotations

import re
import shlex
import shutil
import subprocess
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

from pkreport.cli import main
from scripts.manual.examples import DOCS, ROOT

_STEP = re.compile(
    r"^```(console|diff)\n(.*?)^```$|^!\[[^\n]*\(tutorial/(\w+)\.png\)$", re.M | re.S
)


def run(command: str) -> str:
    """What the terminal shows, with paths from the current folder, and without timings."""
    program, *arguments = shlex.split(command)
    if program != "pkreport":
        return subprocess.check_output([program, *arguments], encoding="utf-8")
    with redirect_stdout(StringIO()) as shown, redirect_stderr(shown):
        main(arguments)
    return re.sub(r" in [\d.]+ s\.", " in … s.", shown.getvalue().replace(f"{Path.cwd()}/", ""))


def follow_tutorial(run: Callable[[str], str], take_picture: Callable[[str], None]) -> str:
    """Makes each edit and runs each command. Returns the page with the commands' new output."""

    def take(step: re.Match[str]) -> str:
        language, text, picture = step.groups()
        if language == "console":
            commands = re.findall(r"^\$ (.*)", text, re.M)
            session = "".join(f"$ {command}\n{run(command)}" for command in commands)
            return f"```console\n{session}```"
        if language == "diff":
            _edit(Path("study.yml"), text)
        else:
            take_picture(picture)
        return step[0]

    shutil.copytree(DOCS / "tutorial/adam", "adam")
    return _STEP.sub(take, (DOCS / "tutorial.md").read_text("utf-8"))


def _edit(file: Path, diff: str) -> None:
    lines = diff.splitlines(keepends=True)
    old = "".join(line[1:] for line in lines if not line.startswith("+"))
    new = "".join(line[1:] for line in lines if not line.startswith("-"))
    before, after = file.read_text("utf-8").split(old)
    file.write_text(before + new + after, encoding="utf-8")


def save_recipes(folder: Path) -> None:
    """Each recipe's study file, with the data where a clone has them."""
    for data in ("data", "docs/recipes"):
        shutil.copytree(ROOT / data, folder / data)
    page = (DOCS / "recipes.md").read_text("utf-8")
    for name, text in re.findall(r"^```yaml (\S+)\n(.*?)^```$", page, re.M | re.S):
        (folder / name).write_text(text, encoding="utf-8")
