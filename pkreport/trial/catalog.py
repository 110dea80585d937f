"""A study's datasets, opened once and shared by its figures."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from pathlib import PurePath
from typing import Any

from pkreport.config.plan import Plan
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.reading.discover import find_datasets
from pkreport.reading.source import Source, open_dataset
from pkreport.trial import blinding, standard

# What kinds look for by themselves, beyond the columns that a blinded build may read too.
_USUAL = re.compile(
    r"TRT(\d\d)?[AP]N?|(ACT)?ARM|[NA][FR]RLT|[FR]RLTU|ATPTREF|AVALCAT1|A?LLOQ|PKSUMXF|DOSE[AU]"
    r"|AEACN|ANALYTE|(PC|PP|IS)(TESTCD|TEST|CAT|SPEC|STRES[CNU]|LLOQ|TPT|TPTNUM|DTC)"
)


class Store:
    def __init__(
        self,
        plan: Plan,
        find_status: Callable[..., Any],
        supply: Callable[..., Any],
        given: Mapping[str, Source] | None = None,
    ) -> None:
        """`find_status` answers an `ada_status` look-up, which takes a whole derivation.

        `supply` gives a column that the design implies and a dataset lacks.
        """
        self.plan, self.find_status, self.supply = plan, find_status, supply
        self.opened = dict(given or {})
        self.names = tuple(sorted({*plan.datasets, *plan.doubled, *self.opened}))
        self.memo: dict[Hashable, Any] = {}

    def source(self, name: str) -> Source:
        if self.withholds(name):
            raise LeftOut("Its data reveal the arm.")
        if name not in self.opened:
            self.opened[name] = self._open(name)
        if self.plan.blind and self._reveals_arm(name):
            raise LeftOut("Its data reveal the arm.")
        return self.opened[name]

    def _reveals_arm(self, name: str) -> bool:
        if (key := ("reveals arm", name)) not in self.memo:
            source = self.opened[name]
            code = next(filter(source.columns.__contains__, standard.PARAM_CODE), None)
            codes = [str(one) for one in source.compact([code])[code].unique()] if code else []
            self.memo[key] = blinding.content_reveals_arm(name, source.columns, codes)
        return self.memo[key]

    def withholds(self, name: str) -> bool:
        """Whether blinding hides the dataset, which then need not even be there."""
        return self.plan.blind and (name in self.plan.withheld or blinding.name_reveals_arm(name))

    def absent(self, name: str) -> str:
        """What to tell a user who asked for a dataset that is not there."""
        folder = self.plan.data_folder
        for file, reason in find_datasets(folder).ignored if folder else ():
            if PurePath(file).name.upper().startswith(f"{name}."):
                return f"there is no dataset {name}: {file} is {reason}."
        return f"there is no dataset {name}{suggest(name, self.names)}"

    def _open(self, name: str) -> Source:
        if files := self.plan.doubled.get(name):
            message = (
                f"{' and '.join(files)} both hold {name}. Remove one, or name it under `data`."
            )
            raise InputError(self.plan.problem(["data"], message))
        if name not in self.plan.datasets:
            raise InputError(self.plan.problem(["data"], self.absent(name)))
        source = open_dataset(self.plan.datasets[name], name, self.plan.file.reading.get(name))
        source.expect(self._likely(source))
        return source

    def _likely(self, source: Source) -> list[str]:
        """The columns that may be needed, so that a file stored by rows is read in one pass."""
        if self.plan.blind:
            return [column for column in source.columns if blinding.is_safe(column)]
        named = set(re.findall(r"\w+", str(self.plan.tree.plain()).upper()))
        named |= {number for name in named for number in standard.companions(name)}
        return [
            column
            for column in source.columns
            if column in named or blinding.is_safe(column) or _USUAL.fullmatch(column)
        ]
