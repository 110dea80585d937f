"""Settings as the text of a study file."""

from __future__ import annotations

import io
import sys
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.representer import SafeRepresenter

_WIDTH = 88


class _Representer(SafeRepresenter):
    def represent_text(self, text: str) -> Any:
        style = None if text.isprintable() else '"'
        return self.represent_scalar("tag:yaml.org,2002:str", str(text), style)

    def represent_items(self, items: list[Any]) -> Any:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


_Representer.add_representer(str, _Representer.represent_text)
_Representer.add_multi_representer(str, _Representer.represent_text)
_Representer.add_representer(list, _Representer.represent_items)


def as_yaml(settings: Mapping[Any, Any], one_line: bool = False) -> str:
    """
    >>> as_yaml({"design": {"compare": "A: 10 mg"}}, one_line=True)
    "design: {compare: 'A: 10 mg'}"
    """
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.Representer, writer.default_flow_style = _Representer, one_line
    # The library can lose a blank where it folds text that has escapes or runs of blanks.
    foldable = "  " not in str(settings) and "\\" not in str(settings)
    writer.width = _WIDTH if foldable and not one_line else sys.maxsize
    writer.allow_unicode = "\\" not in str(settings)  # Else a no-break space stays unescaped.
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.dump(dict(settings), text)
    lines = "\n".join(line.rstrip(" ") for line in text.getvalue().rstrip("\n").split("\n"))
    return lines[1:-1] if one_line else lines
