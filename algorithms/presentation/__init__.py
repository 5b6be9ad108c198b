"""How every algorithm is shown: its dialog, its help, the names in its messages, its results."""
