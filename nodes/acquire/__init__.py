"""The acquire node: every kind of source becomes samples with the source's own timestamps."""
