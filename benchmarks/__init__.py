"""Speed and memory, measured. See docs/performance.md. Peak memory is read as Linux reports it."""
