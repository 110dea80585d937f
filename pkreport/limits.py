"""Sizes past which input is refused at once. Each lies well above what real studies bring."""

MIB = 2**20

FILE_BYTES = 20 * 1024 * MIB
# Formats that are unpacked or parsed whole in memory: workbooks, R files, compressed JSON.
UNPACKED_BYTES = 1024 * MIB
STUDY_FILE_BYTES = 2 * MIB
YAML_DEPTH = 30
# Counted with aliases expanded.
YAML_NODES = 200_000
EXTENDS_DEPTH = 10
EXPRESSION_DEPTH = 100
EXPRESSION_LENGTH = 100_000
PANELS = 2_000
FRAMES = 2_000
