"""Small things that tests of figure kinds share."""

import io

import pandas as pd


def table(text):
    """A frame from rows parted by commas, in which an empty cell is missing."""
    lines = "\n".join(line.strip() for line in text.strip().splitlines())
    text_columns = {"USUBJID": str, "SUBJID": str}
    return pd.read_csv(
        io.StringIO(lines), dtype=text_columns, keep_default_na=False, na_values=[""]
    )


def stat(output, name, column="value", **keys):
    """That statistic in each cell that has these keys, in the order of the results."""
    rows = output.results
    for key, value in {"stat": name, **keys}.items():
        rows = rows[rows[key] == value]
    return rows[column].tolist()


def reasons(output):
    return {reason: rows.tolist() for reason, rows in output.usage[0].reasons.items()}


def notes(output, panel=0):
    return "\n".join(output.panels[panel].footnotes)


def warnings(output):
    doubts = [reading.warning for reading in output.readings if reading.doubt]
    return "\n".join([*(finding.text for finding in output.findings if finding.warning), *doubts])


def plot(output, panel=0):
    return output.panels[panel].blocks[0].plots[0]


def marks(output, kind, panel=0):
    return [mark for mark in plot(output, panel).marks if isinstance(mark, kind)]
