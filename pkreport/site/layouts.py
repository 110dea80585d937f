"""Pages in two passes: Quarto renders a layout per kind of page, and Jinja2 fills in its parts.

Quarto expands shortcodes wherever they stand, so no text from a study passes through it. A layout
names each place for such text with a comment, `<!-- part: NAME -->`, which `fill` replaces by the
template `parts/NAME.html`. Layouts are thus the same for every study, and Quarto's time does not
grow with the number of figures.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from pkreport.errors import InputError, Problem
from pkreport.resources import shipped

if TYPE_CHECKING:
    from pkreport.quarto import Quarto

LAYOUTS = ("front", "figure", "page")
_PART = re.compile(r"<!-- part: ([\w-]+) -->")


def environment(templates: Path | None) -> jinja2.Environment:
    """Our templates, behind those in the `site` folder of the user's own."""
    folders = [folder / "site" for folder in (templates, shipped("templates")) if folder]
    env = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders, encoding="utf-8-sig"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    env.filters["count"] = "{:,}".format
    env.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return env


def page_sources(templates: Path | None = None) -> dict[str, str]:
    """The Quarto project that makes the layouts, by file name."""
    env = environment(templates)
    sources = {}
    for name in ("_quarto.yml", "frame.html", *(f"{layout}.qmd" for layout in LAYOUTS)):
        with _blame(name):
            sources[name] = env.get_template(name).render(layouts=LAYOUTS) + "\n"
    return sources


def render_layouts(sources: Mapping[str, str], quarto: Quarto) -> dict[str, str]:
    """Run Quarto once, in a local folder, and return each layout's HTML by its name."""
    with tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        for path, text in sources.items():
            (folder / path).write_text(text, encoding="utf-8")
        if set(name).isdisjoint("[]{}"):
            quarto.render(folder)
        else:  # Quarto takes such a path for a pattern, and renders only one file by name.
            for layout in LAYOUTS:
                quarto.render(folder, f"{layout}.qmd")
        return {name: (folder / f"{name}.html").read_text(encoding="utf-8") for name in LAYOUTS}


def fill(layout: str, env: jinja2.Environment, context: Mapping[str, Any]) -> bytes:
    """A finished page. The part called `content` is the one that `context["kind"]` names."""

    def render(marker: re.Match[str]) -> str:
        name = f"parts/{context['kind'] if marker[1] == 'content' else marker[1]}.html"
        with _blame(name):
            return env.get_template(name).render(context)

    return _PART.sub(render, layout).encode()


@contextmanager
def _blame(name: str) -> Iterator[None]:
    """Report a mistake in a template, which may be the user's own, without a traceback."""
    try:
        yield
    except jinja2.TemplateSyntaxError as error:
        place = f"site/{error.name or name}"
        raise InputError(Problem(f"{error.message}", place, error.lineno)) from error
    except jinja2.TemplateNotFound as error:
        raise InputError(Problem("no such template.", f"site/{error.name}")) from error
    except (jinja2.TemplateError, UnicodeDecodeError) as error:
        raise InputError(Problem(f"this template failed: {error}", f"site/{name}")) from error
