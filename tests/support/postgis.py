"""A real PostGIS server on loopback, in a throwaway folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


class Server:
    def __init__(self, port, programs):
        self.port, self._programs = port, programs

    def uri(self, table, host="127.0.0.1", schema="public", geometry=" (geom)"):
        name = ".".join(f'"{part}"' for part in (schema, table) if part)
        return f"{self.connection(host)} table={name}{geometry}"

    def connection(self, host="127.0.0.1"):
        return f"dbname='postgres' host={host} port={self.port} user='postgres'"

    def run(self, sql):
        """The rows, as psql prints them."""
        command = [self._programs / "psql", self.connection(), "-qAt", "-v", "ON_ERROR_STOP=1"]
        done = subprocess.run(command, input=sql, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()


@contextmanager
def running():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda p: float(p.parent.name))
    folder = Path(tempfile.mkdtemp(prefix="postgis-"))
    as_owner = {"user": "postgres"} if os.geteuid() == 0 else {}  # It will not run as root.
    if as_owner:
        shutil.chown(folder, "postgres")

    def call(program, *arguments):
        command = [programs / program, "-D", folder / "data", *arguments]
        subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL, **as_owner)

    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    call("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
    options = f"-p {port} -c listen_addresses=127.0.0.1 -k {folder} -c fsync=off"
    options += " -c lock_timeout=60s"  # A connection left open must fail a test, not hang it.
    call("pg_ctl", "-o", options, "-l", folder / "log", "-w", "start")
    try:
        server = Server(port, programs)
        server.run("CREATE EXTENSION postgis")
        yield server
    finally:
        call("pg_ctl", "-m", "immediate", "stop")
        shutil.rmtree(folder)
