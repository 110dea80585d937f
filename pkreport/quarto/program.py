"""Find a Quarto that is new enough, and run it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pkreport.errors import ToolError
from pkreport.quarto import conda

OLDEST = (1, 9)
WITHOUT_QUARTO = "Only html and pdf need Quarto: try `--to data,docx,rtf,png,svg`."
HOW_TO_GET = (
    "Install Quarto {}.{} or later from https://quarto.org/docs/download/ (its archives need no "
    "administrator) and put it on PATH, or name its program in QUARTO_PATH. "
    f"{WITHOUT_QUARTO}"
).format(*OLDEST)

_COLOR_CODE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# A build started by `quarto render` must not hand that project's settings to its own renders.
_OUTER_RENDER = ("QUARTO_PROJECT_", "QUARTO_PROFILE", "QUARTO_DOCUMENT_", "QUARTO_EXECUTE_INFO")
_running: set[subprocess.Popen[str]] = set()


@dataclass(frozen=True)
class Quarto:
    program: Path
    version: str
    variables: Mapping[str, str] = field(default_factory=dict)
    """What a conda build needs in its environment."""

    @property
    def command(self) -> list[str]:
        """What starts Quarto. Never a batch file, since cmd.exe splits paths at spaces and `&`."""
        return conda.command(self.program, self.variables) or [str(self.program)]

    def environment(self) -> dict[str, str]:
        """The environment in which this Quarto runs, with our interpreter as its Python."""
        ours = {k: v for k, v in os.environ.items() if not k.startswith(_OUTER_RENDER)}
        return {**ours, **self.variables, "QUARTO_PYTHON": sys.executable, "NO_COLOR": "1"}

    def render(self, folder: Path, *arguments: str, env: Mapping[str, str] | None = None) -> None:
        """Run `quarto render ARGUMENTS` in `folder`, with `env` added to the environment."""
        self.run(folder, "render", *arguments, env=env)

    def run(self, folder: Path, *arguments: str, env: Mapping[str, str] | None = None) -> None:
        """Run any command of Quarto's."""
        self._run(folder, [*self.command, *arguments], env)

    def typst(self, folder: Path, *arguments: str, env: Mapping[str, str] | None = None) -> None:
        """Run Quarto's Typst: directly where its place is known, which saves half a second."""
        program = Path(self.variables.get("QUARTO_TYPST", ""))
        command = [str(program)] if program.is_file() else [*self.command, "typst"]
        self._run(folder, [*command, *arguments], env)

    def run_in_terminal(self, arguments: list[str]) -> int:
        """For the user, who cannot start our own copy without its environment. Gives its status."""
        command = [*self.command, *arguments]
        return subprocess.run(command, env=self.environment(), check=False).returncode

    def _run(self, folder: Path, command: list[str], env: Mapping[str, str] | None) -> None:
        # Quarto's own temporary files go too if it is stopped.
        with tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True) as name:
            scratch = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), name)
            self._start(folder, command, scratch | dict(env or {}))

    def _start(self, folder: Path, command: list[str], env: dict[str, str]) -> None:
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=self.environment() | env,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise ToolError(
                f"{command[0]} cannot be started ({error.strerror}). If this machine runs "
                f"programs only from approved folders, have Quarto installed in one. {HOW_TO_GET}"
            ) from error
        _running.add(process)
        with process:
            try:
                log = process.communicate()[0]
            finally:
                _running.remove(process)
                process.kill()
        if process.returncode:
            raise ToolError(f"Quarto failed (status {process.returncode}):\n{_gist(log)}")

    def try_out(self) -> None:
        """Render a line of text, since `--version` starts none of Quarto's programs."""
        with tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True) as name:
            Path(name, "trial.qmd").write_text("Text.\n", "utf-8")
            self.render(Path(name), "trial.qmd", "--to", "typst")


def stop_renders() -> None:
    for process in list(_running):
        process.kill()


def find_quarto() -> Quarto:
    """The Quarto to use. Where the machine has none, a pinned one is installed once."""
    if quarto := installed_quarto():
        return quarto
    try:
        conda.install()
    except ToolError as error:
        raise ToolError(f"{error}\n{HOW_TO_GET}") from error
    if quarto := installed_quarto():
        return quarto
    raise ToolError(f"The Quarto in {conda.prefix()} does not start.\n{HOW_TO_GET}")


def installed_quarto() -> Quarto | None:
    """QUARTO_PATH, else the first that is new enough: on PATH, from quarto-cli, in our cache."""
    if named := os.environ.get("QUARTO_PATH"):
        return _named(named)
    folders = [None, sysconfig.get_path("scripts"), conda.program_folder()]
    for folder in folders:
        quarto = _ask_version(shutil.which("quarto", path=folder))
        if quarto and _new_enough(quarto):
            return quarto
    return None


def _named(path: str) -> Quarto:
    given = Path(path)
    folders = os.pathsep.join([path, str(given / "bin")])
    # With the folder apart, Windows' endings such as .exe are tried too.
    found = shutil.which(given.name, path=given.parent) or shutil.which("quarto", path=folders)
    quarto = _ask_version(found)
    if quarto is None:
        raise ToolError(f"QUARTO_PATH is {path}, which is no working Quarto.\n{HOW_TO_GET}")
    if not _new_enough(quarto):
        raise ToolError(f"QUARTO_PATH names Quarto {quarto.version}, too old.\n{HOW_TO_GET}")
    return quarto


def _ask_version(found: str | None) -> Quarto | None:
    if found is None:
        return None
    program = Path(found).absolute()
    if program.suffix.lower() in (".cmd", ".bat") and program.with_suffix(".exe").is_file():
        program = program.with_suffix(".exe")
    variables = conda.activation(program)
    if conda.command(program, variables):
        return Quarto(program, conda.version(variables), variables)
    try:
        done = subprocess.run(
            [program, "--version"],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=60,
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    version = re.search(r"^\d+\.\d+\.\d+", done.stdout, re.MULTILINE)
    return Quarto(program, version[0], variables) if version and not done.returncode else None


def _new_enough(quarto: Quarto) -> bool:
    return tuple(map(int, quarto.version.split("."))) >= OLDEST


def _gist(log: str) -> str:
    """The end of Quarto's log, without the stack of its own JavaScript."""
    text = _COLOR_CODE.sub("", log).partition("\nStack trace:")[0]
    return "\n".join(text.strip().splitlines()[-40:])
