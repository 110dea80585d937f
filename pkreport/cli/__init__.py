"""The `pkreport` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

from collections.abc import Sequence

from pkreport.cli.arguments import parser
from pkreport.cli.terminal import FAILED, command_line, say, status_of
from pkreport.pipeline.processes import collect_less_often


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    collect_less_often()
    try:
        with command_line():
            return arguments.run(arguments)
    except Exception as error:
        return status_of(error)
    except KeyboardInterrupt:
        say("Stopped.")
        return FAILED
