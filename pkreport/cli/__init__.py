"""The `pkreport` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import os
import traceback
from collections.abc import Sequence

from pkreport.build.workers import collect_less_often
from pkreport.cli.arguments import parser
from pkreport.cli.terminal import FAILED, notices, say, status_of
from pkreport.errors import InputError, ToolError


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    collect_less_often()
    try:
        with notices():
            return arguments.run(arguments)
    except (InputError, ToolError) as error:
        return status_of(error)
    except KeyboardInterrupt:
        say("Stopped.")
    except Exception as error:
        if os.environ.get("PKREPORT_DEBUG"):
            traceback.print_exc()
        elif isinstance(error, OSError | MemoryError):
            say(str(error) or "out of memory", "error")
        else:
            advice = "This is a fault in pkreport. Set PKREPORT_DEBUG=1 to see where it arose."
            say(f"{type(error).__name__}: {error}\n{advice}", "error")
    return FAILED
