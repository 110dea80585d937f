"""`python -m scripts.manual [keys|pictures|lessons|surface]`, from the project's root."""

from argparse import ArgumentParser

from pkreport.config.schema import schema_text
from pkreport.kinds import OPTIONS
from scripts.manual.examples import DOCS
from scripts.manual.lesson_pictures import draw_lessons
from scripts.manual.pictures import draw_pictures
from scripts.manual.reference import reference_page
from scripts.manual.surface import SNAPSHOT, public_names


def write_keys() -> None:
    (DOCS / "reference.md").write_bytes(reference_page().encode())
    (DOCS / "study.schema.json").write_bytes(schema_text(OPTIONS).encode())


def pin_surface() -> None:
    """Only adds: a name leaves the snapshot by a deliberate edit."""
    names = {*SNAPSHOT.read_text("utf-8").splitlines(), *public_names()}
    SNAPSHOT.write_bytes("".join(f"{name}\n" for name in sorted(names)).encode())


PARTS = {
    "keys": write_keys,
    "pictures": draw_pictures,
    "lessons": draw_lessons,
    "surface": pin_surface,
}

parser = ArgumentParser("python -m scripts.manual")
parser.add_argument("part", nargs="?", choices=PARTS, default="keys")
PARTS[parser.parse_args().part]()
