"""Data, which the board never holds in RAM: the build folds it in, or leaves it in flash."""
