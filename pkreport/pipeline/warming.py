"""What a worker does while it waits for its first task."""


def load_drawing() -> None:
    import altair  # noqa: F401

    from pkreport.charts.svg import engine
    from pkreport.pipeline import drawing  # noqa: F401

    engine().vegalite_to_vega({"mark": "point"})
