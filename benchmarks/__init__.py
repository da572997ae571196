"""Speed and memory, beside the peers. Run `python -m benchmarks DATA [NAME ...]` on an idle machine."""
