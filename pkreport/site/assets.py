"""The scripts, styles and fonts that every page shares."""

from __future__ import annotations

import jinja2

from pkreport.resources import FONT_FILES, font_folder

ASSETS = "site/assets"
_PRELUDE = '"use strict";\nvar pk = { pages: {}, kinds: {} };\n'


def library_files() -> dict[str, bytes]:
    return {f"{ASSETS}/vega.js": vega_script().encode(), **font_files()}


def vega_script() -> str:
    """Bundling takes a second or two, and depends on vl-convert alone."""
    import vl_convert

    # Unwrapped, the bundle leaks short global names.
    bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    return f"(function () {{\n{bundle}\n}})();\n"


def font_files() -> dict[str, bytes]:
    names = (*FONT_FILES.values(), "LICENSE.txt")
    return {f"{ASSETS}/fonts/{name}": (font_folder() / name).read_bytes() for name in names}


def theme_files(env: jinja2.Environment) -> dict[str, bytes]:
    """One script and one style sheet, since each file costs a round trip on a network drive."""
    scripts = "".join(f"(() => {{\n{text}}})();\n" for text in _sources(env, "scripts/", ".js"))
    return {
        f"{ASSETS}/site.js": f"{_PRELUDE}{scripts}".encode(),
        f"{ASSETS}/site.css": "".join(_sources(env, "styles/", ".css")).encode(),
    }


def _sources(env: jinja2.Environment, folder: str, suffix: str) -> list[str]:
    """The folder's files in the order of their names."""
    assert env.loader is not None
    names = env.list_templates(filter_func=lambda n: n.startswith(folder) and n.endswith(suffix))
    return [env.loader.get_source(env, name)[0] + "\n" for name in names]
