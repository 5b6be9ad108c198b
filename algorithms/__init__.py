"""Processing algorithms: one a file, in one folder a toolbox group."""
