"""What the network algorithms share: their tables, their parameters and their outputs."""
