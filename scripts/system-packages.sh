#!/bin/sh
# Installs the system packages that are missing, where that is allowed, and otherwise names them.
set -u
missing=""

.venv/bin/python -c 'import weasyprint' >/dev/null 2>&1 ||
    missing="$missing libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
fc-list 2>/dev/null | grep -qi 'Liberation Sans' ||
    missing="$missing fontconfig fonts-liberation fonts-dejavu-core"
case "${1:-}" in --for-tests | --for-all-tests | --with-browser)
    [ -n "${CHROMIUM:-}" ] ||
        { command -v chromium || command -v chromium-browser || command -v google-chrome; } >/dev/null ||
        missing="$missing chromium"
    { ls /usr/lib/postgresql/*/bin/initdb || command -v initdb; } >/dev/null 2>&1 ||
        missing="$missing postgresql"
    command -v redis-server >/dev/null || missing="$missing redis-server"
    command -v git >/dev/null || missing="$missing git"
esac
[ "${1:-}" != --for-all-tests ] || command -v localc >/dev/null || missing="$missing libreoffice-calc"
[ -n "$missing" ] || exit 0

as_root=""
[ "$(id -u)" = 0 ] || as_root="sudo -n"
if command -v apt-get >/dev/null && $as_root true 2>/dev/null; then
    echo "Installing system packages:$missing"
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends $missing >/dev/null && exit 0
fi
cat >&2 <<MESSAGE
Tieline needs system packages that it could not install. On Debian or Ubuntu, run:

    sudo apt-get install$missing

Elsewhere, install their equivalents (Pango and the Liberation fonts; for the tests Chromium,
PostgreSQL, Redis and git; for the slow tests LibreOffice Calc).
MESSAGE
exit 1
