# Sourced by every script. Installs what is missing, and sets ROOT, VENV and PYTHON.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# PyQGIS belongs to the system's Python, which may not be the first on PATH.
SYSTEM_PYTHON=/usr/bin/python3

# Install those of the given Debian packages that are absent.
need_packages() {
    local package missing=() sudo=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "These scripts need Debian or Ubuntu, to install: ${missing[*]}" >&2
        exit 1
    fi
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${sudo[@]}" apt-get update -qq >&2 || echo "Some package lists could not be updated." >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Install scripts/requirements.txt, unless it is there already.
need_tools() {
    cmp -s "$ROOT/scripts/requirements.txt" "$VENV/requirements.txt" && return 0
    # QGIS is built against the system's numpy, which pip must not replace.
    "$PYTHON" -c 'import numpy; print(f"numpy=={numpy.__version__}")' >"$VENV/constraints.txt"
    "$PYTHON" -m pip install -q -c "$VENV/constraints.txt" -r "$ROOT/scripts/requirements.txt" >&2
    cp "$ROOT/scripts/requirements.txt" "$VENV/requirements.txt"
}

need_packages qgis python3-qgis python3-gdal python3-numpy python3-pyproj python3-venv proj-data \
    fonts-dejavu-core ca-certificates

VENV=$ROOT/.venv-$("$SYSTEM_PYTHON" -c 'import sys; print(*sys.version_info[:2], sep=".")')
VENV=${MERIDIENNE_VENV:-$VENV}
PYTHON=$VENV/bin/python
[ -x "$VENV/bin/pip" ] || "$SYSTEM_PYTHON" -m venv --system-site-packages "$VENV"

export PATH=$VENV/bin:$PATH PROJ_NETWORK=OFF PYTHONUTF8=1
