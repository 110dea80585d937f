"""Measure the text in rendered figures, and report what overlaps, is cut off or is too small.

Widths come from FreeType through Pillow, not from the code that laid the figure out.
`chart_faults(chart)` checks a chart in print and on screen, and lists what is wrong.
"""

import math
import re
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from functools import cache

import numpy as np
from PIL import ImageFont

from pkreport.charts import Medium, layout, to_svg, to_web
from pkreport.charts.svg import engine
from pkreport.resources import FONT_FILES, font_folder

PAGE = Medium(684, 370)
# The ink of a line, from the top of a capital to the foot of a descender, in font sizes.
ASCENT, DESCENT = 0.70, 0.19


@dataclass
class TextBox:
    text: str
    size: float
    corners: np.ndarray


@cache
def font(weight):
    return ImageFont.truetype(font_folder() / FONT_FILES[weight], 1000)


def matrix_of(transform):
    matrix = np.eye(3)
    for name, arguments in re.findall(r"(\w+)\(([^)]*)\)", transform):
        a, b, c = (*map(float, re.split(r"[ ,]+", arguments.strip())), 0, 0)[:3]
        if name == "translate":
            step = [[1, 0, a], [0, 1, b]]
        elif name == "scale":
            step = [[a, 0, 0], [0, b or a, 0]]
        else:
            cos, sin = math.cos(math.radians(a)), math.sin(math.radians(a))
            step = [[cos, -sin, b - cos * b + sin * c], [sin, cos, c - sin * b - cos * c]]
        matrix = matrix @ np.array([*step, [0, 0, 1]])
    return matrix


def text_boxes(svg):
    """The box of every line of text in an SVG."""

    def walk(node, matrix):
        matrix = (
            matrix @ matrix_of(node.get("transform", "")) if node.tag[-4:] != "path" else matrix
        )
        if node.tag.endswith("}text") and (node.text or "").strip():
            size = float(node.get("font-size").removesuffix("px"))
            width = (
                font(int(node.get("font-weight", "400").replace("bold", "700"))).getlength(
                    node.text
                )
                * size
                / 1000
            )
            share = {"start": 0, "middle": 0.5, "end": 1}[node.get("text-anchor", "start")]
            left, base = float(node.get("x", 0)) - share * width, float(node.get("y", 0))
            xs, ys = (left, left + width), (base - ASCENT * size, base + DESCENT * size)
            corners = np.array([(xs[i], ys[j], 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))])
            yield TextBox(node.text, size * math.hypot(*matrix[:2, 0]), (corners @ matrix.T)[:, :2])
        for child in node:
            yield from walk(child, matrix)

    return list(walk(ET.fromstring(svg), np.eye(3)))


def overlap(one, other):
    """Whether two rectangles meet: they do unless one of their sides separates them."""
    for corners in (one, other):
        for side in (corners[1] - corners[0], corners[2] - corners[1]):
            a, b = one @ side, other @ side
            if min(a.max(), b.max()) - max(a.min(), b.min()) <= 0.05 * np.hypot(*side):
                return False
    return True


def faults(svg, smallest=8):
    """What is wrong with the text of one SVG."""
    root, boxes = ET.fromstring(svg), text_boxes(svg)
    size = np.array(root.get("viewBox").split()[2:], dtype=float)
    found = [f"too small: {box.text}" for box in boxes if box.size < smallest - 1e-6]
    found += [
        f"cut off: {box.text}"
        for box in boxes
        if (box.corners < -0.3).any() or (box.corners > size + 0.3).any()
    ]
    lows = np.array([box.corners.min(axis=0) for box in boxes]).reshape(-1, 2)
    highs = np.array([box.corners.max(axis=0) for box in boxes]).reshape(-1, 2)
    near = np.triu(((lows[:, None] < highs) & (highs[:, None] > lows)).all(axis=2), 1)
    return found + [
        f"overlap: {boxes[i].text} | {boxes[j].text}"
        for i, j in np.argwhere(near)
        if overlap(boxes[i].corners, boxes[j].corners)
    ]


def inflate(web, view):
    """A view's datasets as records, as the site's script makes them."""

    def values(column, length):
        if "value" in column:
            return [column["value"]] * length
        return column.get("values") or [column["levels"][code] for code in column["codes"]]

    datasets = {}
    for name, data in view["data"].items():
        columns = [values(web["columns"][at], data["length"]) for at in data["fields"].values()]
        datasets[name] = [
            dict(zip(data["fields"], row, strict=True)) for row in zip(*columns, strict=True)
        ]
    return datasets


def screen_svg(web, view, stretch=1.0):
    """A view as Vega draws it for the site, in the first frame."""
    datasets = {
        name: [row for row in rows if row.get("frame", 0) <= 0]
        for name, rows in inflate(web, view).items()
    }
    spec = {**view["spec"], "width": view["width"] * stretch}
    return engine().vegalite_to_svg({**spec, "datasets": datasets})


def print_faults(chart, medium=PAGE):
    found = []
    for drawing in layout(chart, medium):
        if drawing.height > medium.height + 0.01:
            found.append(f"too tall: {drawing.height:.0f}")
        found += faults(to_svg(drawing))
    return found


def screen_faults(chart, most_views=2):
    """Vega measures text slowly, so only the first views of the first variant are drawn."""
    web = to_web(chart)
    views = [view for row in web["variants"][web["scale"]]["rows"] for view in row]
    return [fault for view in views[:most_views] for fault in faults(screen_svg(web, view), 12)]


def chart_faults(chart):
    return print_faults(chart) + [f"on screen, {fault}" for fault in screen_faults(chart)]
