#!/usr/bin/env bash
# Run a command of this checkout in a chroot of a Debian suite, as root: in_chroot.sh SUITE COMMAND...
# The chroot takes about 2.5 GB, and is kept for next time in $MERIDIENNE_CHROOTS.
set -euo pipefail
[ "$(id -u)" -eq 0 ] || exec sudo --preserve-env=MERIDIENNE_CHROOTS,MERIDIENNE_NO_SKIPS "$0" "$@"

root=$(cd "$(dirname "$0")/../.." && pwd)
suite=$1
shift
[[ $suite =~ ^[a-z]+$ ]] || { echo "$suite is not the name of a Debian suite." >&2; exit 2; }
jail=${MERIDIENNE_CHROOTS:-/var/cache/meridienne}/$suite

if [ ! -e "$jail/.ready" ]; then
    echo "Building $jail" >&2
    mkdir -p "$jail"
    debootstrap --variant=minbase --include=ca-certificates "$suite" "$jail" >/dev/null
    touch "$jail/.ready"
fi
mkdir -p "$jail/src/meridienne" "$jail/usr/local/share/ca-certificates"
cp -L /etc/resolv.conf /etc/hosts "$jail/etc/"
cp /etc/ssl/certs/ca-certificates.crt "$jail/usr/local/share/ca-certificates/host.crt"
cp /etc/ssl/certs/ca-certificates.crt "$jail/etc/ssl/certs/"

# The mounts are private to this run, and vanish with it.
exec unshare --mount bash -euc '
    jail=$1 root=$2
    shift 2
    mount -t proc proc "$jail/proc"
    mount --rbind /dev "$jail/dev"
    mount --bind "$root" "$jail/src/meridienne"
    if [ -d "$root/../shared" ]; then
        mkdir -p "$jail/src/shared"
        mount --bind -o ro "$root/../shared" "$jail/src/shared"
    fi
    export MERIDIENNE_VENV=/opt/venv PYTHONPYCACHEPREFIX=/var/cache/python HOME=/root LANG=C.UTF-8
    export PATH=/usr/sbin:/usr/bin:/sbin:/bin
    exec chroot "$jail" env -C /src/meridienne "$@"
' - "$jail" "$root" "$@"
