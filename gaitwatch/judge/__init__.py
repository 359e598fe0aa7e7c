"""Judge files: in one process (`analysis`), or through the real ones (`replay`)."""
