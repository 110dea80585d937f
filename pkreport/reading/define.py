"""Labels and types from the define.xml (versions 1.0 to 2.1) that lies beside the datasets."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from pkreport import limits
from pkreport.provenance import input_file
from pkreport.reading.discover import define_file
from pkreport.reading.file import DataFile
from pkreport.reading.table import ValueType, sas_format_type

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


@dataclass(frozen=True)
class Definition:
    """What define.xml says of one dataset."""

    label: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    types: dict[str, ValueType] = field(default_factory=dict)


def find_definition(file: DataFile) -> Definition:
    """The dataset's entry, or an empty one. A define.xml that cannot be read draws a warning."""
    if (path := define_file(file.path)) is None:
        return Definition()
    try:
        if path.stat().st_size > limits.DEFINE_BYTES:
            raise ValueError(f"it is larger than {limits.DEFINE_BYTES // limits.MIB} MiB")
        return _parse(input_file(path).read_bytes()).get(file.dataset, Definition())
    except (OSError, ParseError, ValueError, LookupError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        reading = f"{path.name} cannot be read, so its labels and types are not used."
        file.note("define.xml", reading, f"The cause: {cause}.", doubt=True)
        return Definition()


@lru_cache(maxsize=1)
def _parse(content: bytes) -> dict[str, Definition]:
    root = ElementTree.fromstring(content)
    items = {item.get("OID"): item for item in root.iterfind(".//{*}ItemDef")}
    definitions = {}
    for group in root.iterfind(".//{*}ItemGroupDef"):
        oids = [reference.get("ItemOID") for reference in group.iterfind("{*}ItemRef")]
        columns = {items[oid].get("Name", "").upper(): items[oid] for oid in oids if oid in items}
        definitions[group.get("Name", "").upper()] = Definition(
            _label(group),
            {name: _label(item) for name, item in columns.items()},
            {name: _value_type(item) for name, item in columns.items() if item.get("DataType")},
        )
    return definitions


def _attribute(element: Element, name: str) -> str:
    """An attribute in the define namespace, whose address differs between versions."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _label(element: Element) -> str:
    texts = element.findall("{*}Description/{*}TranslatedText")
    texts.sort(key=lambda text: not text.get(_LANGUAGE, "en").startswith("en"))
    return " ".join((texts[0].text or "" if texts else _attribute(element, "Label")).split())


def _value_type(item: Element) -> ValueType:
    if item.get("DataType") not in ("integer", "float"):
        return "text"
    return sas_format_type(_attribute(item, "DisplayFormat"))
