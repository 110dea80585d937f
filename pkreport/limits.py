"""Sizes past which input is refused at once. Each lies well above what real studies bring."""

MIB = 2**20

FILE_BYTES = 20 * 1024 * MIB
# What is unpacked or parsed whole in memory: workbooks, R files, JSON and compressed files.
UNPACKED_BYTES = 1024 * MIB
# Past the first size, a file may unpack to at most this many times its own. Real ones reach 30.
UNPACKED_RATIO_FROM_BYTES = 128 * MIB
UNPACKED_RATIO = 100
# Counted from A1 to the last cell with a value, since the whole rectangle is held in memory.
SHEET_CELLS = 20_000_000
COLUMNS = 20_000
DEFINE_BYTES = 100 * MIB
FOLDER_DEPTH = 8
STUDY_FILE_BYTES = 2 * MIB
YAML_DEPTH = 30
# Counted with aliases expanded.
YAML_NODES = 200_000
EXTENDS_DEPTH = 10
EXPRESSION_DEPTH = 100
EXPRESSION_LENGTH = 500_000
PANELS = 2_000
# Over all the columns of `subgroups`. Each computes and draws every output again.
SUBGROUPS = 24
FRAMES = 2_000
