"""Speed and memory. `python -m benchmarks` prints the figures of docs/speed.md."""
