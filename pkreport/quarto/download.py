"""Installs a conda package. It is a program of its own, so that it can be stopped at any time.

Its arguments are the channel, the package, the folder, and the seconds to wait for the channel.
"""

from __future__ import annotations

import asyncio
import os
import sys

import rattler

# The packages are about fifteen times the size of the channel's index.
_PACKAGES_TO_INDEX = 15


async def install(channel: str, package: str, folder: str, seconds: float) -> None:
    async with asyncio.timeout(seconds):
        found = rattler.VirtualPackage.detect()
        records = await rattler.solve([channel], [package], virtual_packages=found)
    async with asyncio.timeout(seconds * _PACKAGES_TO_INDEX):
        await rattler.install(records, folder, show_progress=False)


if __name__ == "__main__":
    try:
        asyncio.run(install(sys.argv[1], sys.argv[2], sys.argv[3], float(sys.argv[4])))
    except Exception as error:  # rattler's errors share no base class.
        late = isinstance(error, TimeoutError)
        print("the channel did not answer in time" if late else error, flush=True)
        os._exit(1)  # Its threads may still be waiting.
    os._exit(0)
