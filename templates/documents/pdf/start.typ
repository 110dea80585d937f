// Pandoc fills this file in. The layout is in files of its own, where a dollar sign is no variable.
#include "layout.typ"
