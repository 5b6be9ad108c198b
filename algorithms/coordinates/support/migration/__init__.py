"""The parts of ``migrate``: what an archive holds, each kind of file, and the report."""
