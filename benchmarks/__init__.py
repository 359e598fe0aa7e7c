"""Speed, memory and accuracy figures. `python -m benchmarks` prints those in docs/speed.md."""
