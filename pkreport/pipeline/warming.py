"""What a worker does while it waits for its first task."""


def load_drawing() -> None:
    import altair  # noqa: F401

    from pkreport.charts.svg import engine
    from pkreport.pipeline import drawing  # noqa: F401

    engine().vegalite_to_vega({"mark": "point"})


def load_everything() -> None:
    """For a bare folder, whose survey takes seconds, and whose figures the workers then try."""
    import scipy.special  # noqa: F401

    from pkreport import kinds
    from pkreport.pipeline import spreading  # noqa: F401
    from pkreport.trial import units

    load_drawing()
    kinds.import_own()
    units.factor("g", "kg")
