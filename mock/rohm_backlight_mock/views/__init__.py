"""A timeline for people and other tools: as text, as a VCD and as a diagram."""
