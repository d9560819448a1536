"""Mutation testing: put one small fault in the source at a time, and see whether a test fails.

mutmut leaves out properties, cached properties and constants, where much of this package's
arithmetic is. Hence this runner, which needs a system that can fork.

- `mutants` lists the faults that can be put in a file.
- `patching` puts one into the running process. No file is ever changed.
- `children` runs jobs in forked processes, with limits on time and memory.
- `suite` collects the tests once, and runs any of them on request.
- `selection` chooses the tests for a mutant, and their order.
- `trials` tries each mutant, and `results` stores and prints the outcomes.

A Python process that a test starts for itself runs the unmutated code.
"""
