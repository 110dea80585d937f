# The same study at its first data cut, for `--previous`.
extends: study.yml
data: earlier
