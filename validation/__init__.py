"""How right gaitwatch is. `parts.py` lists what is measured, and docs/accuracy.md sums up the results."""
