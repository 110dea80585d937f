def readings(source):
    """The readings of a dataset with all its columns."""
    return source.readings_of(source.columns)


def doubts(source):
    return [reading.warning for reading in readings(source) if reading.doubt]
