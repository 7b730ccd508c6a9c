"""The parts of `tools/mutate.py`: making mutants, putting one into a process, and trying it."""
