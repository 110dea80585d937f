"""A study small enough to build many times."""

import hashlib
import json
import time

from pkreport.cli import main

BOX = {"id": "box", "kind": "box_by_visit", "data": "adlb"}
MEAN = {"id": "mean", "kind": "mean_by_visit", "data": "advs"}
MOVING = {"id": "moving", "kind": "animated_scatter", "data": "adlb", "between": 6}


class Trial:
    """Twelve subjects at three visits. Change `settings` or `values`, then `save`."""

    def __init__(self, folder, figures=(BOX, MEAN)):
        self.folder = folder
        self.settings = {
            "version": 1,
            "study": {"id": "T-1", "title": "A trial"},
            "data": "adam",
            "figures": [dict(figure) for figure in figures],
        }
        self.values = {name: [20 + row * 7 % 23 for row in range(36)] for name in ("adlb", "advs")}
        self.save()

    def save(self):
        (self.folder / "adam").mkdir(parents=True, exist_ok=True)
        (self.folder / "study.yml").write_text(json.dumps(self.settings, indent=1))
        for name, values in self.values.items():
            lines = ["USUBJID,TRTA,PARAMCD,PARAM,AVISIT,AVISITN,AVAL"]
            for row, value in enumerate(values):
                subject, week = row // 3, row % 3 * 2
                arm = ("Placebo", "Drug 10 mg")[subject % 2]
                lines.append(f"S{subject:02},{arm},X,Level (U/L),Week {week},{week},{value}")
            (self.folder / f"adam/{name}.csv").write_text("\n".join(lines) + "\n")

    def build(self, out, *flags):
        """The exit status. Unless the flags say otherwise: data alone, in this process."""
        return run("build", self.folder, "--out", out, "--to", "data", "--jobs", "1", *flags)


def run(*arguments):
    return main([str(argument) for argument in arguments])


def checksums(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
