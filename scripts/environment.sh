# Sourced by start and test, which set $root to the checkout.
# `use_environment EXTRAS` makes or reuses the virtual environment, and puts it first on PATH.

venv=${RCD_VENV:-$root/.venv}
case $venv in /*) ;; *) venv=$PWD/$venv ;; esac

fail() {
    printf 'error: %s\n' "$1" >&2
    exit 1
}

is_recent_python() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null
}

create_environment() {
    for python in ${PYTHON:-} python3 python python3.14 python3.13 python3.12 python3.11 python3.10 ''; do
        [ -n "$python" ] || fail "Python 3.10 or later was not found. Install it, or set PYTHON to its path."
        is_recent_python "$python" && break
    done
    printf 'Creating %s\n' "$venv" >&2
    rm -f "$venv"/.installed-*
    # venv keeps links to a Python that has since been removed.
    for link in "$venv"/bin/python*; do
        if [ -L "$link" ] && [ -f "$venv/pyvenv.cfg" ]; then rm "$link"; fi
    done
    "$python" -m venv "$venv" >&2 && return
    # Debian and Ubuntu ship venv without pip. The system's pip can supply one.
    "$python" -m venv --without-pip "$venv" && "$python" -m pip --python "$venv/bin/python" install --quiet pip >&2 ||
        fail "Cannot create $venv. On Debian or Ubuntu, run: sudo apt install python3-venv"
}

has_extras() {
    for extra in $extras; do
        [ "$wanted" = "$(cat "$venv/.installed-$extra" 2>/dev/null)" ] || return 1
    done
}

use_environment() {
    # Each extra has a stamp. They are written last, so an interrupted install is done again.
    extras=$(printf '%s' "$1" | tr , ' ')
    wanted=$(printf '%s\n' "$root" "$venv" && cat "$root/pyproject.toml" "$root/rcd_widget/_version.py")
    if ! is_recent_python "$venv/bin/python" || ! has_extras; then
        "$venv/bin/python" -m pip --version >/dev/null 2>&1 && is_recent_python "$venv/bin/python" ||
            create_environment
        for extra in $extras; do rm -f "$venv/.installed-$extra"; done
        printf 'Installing rcd-widget[%s]. The first time, this takes a few minutes.\n' "$1" >&2
        (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -e ".[$1]" >&2) ||
            fail "The install failed; pip's message is above. Run this command again to retry."
        for extra in $extras; do printf '%s\n' "$wanted" >"$venv/.installed-$extra"; done
    fi
    PATH=$venv/bin:$PATH
    export PATH
}
