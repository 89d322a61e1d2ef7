# Sourced by the other scripts. `install FILE` brings .venv up to date with that requirements file.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv="$root/.venv"

find_python() {
    for candidate in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "Junjo needs Python 3.11 or newer. Install it, or name it in PYTHON." >&2
    return 1
}

install() {
    local stamp="$venv/.installed-$1" wanted python
    wanted=$({ echo "$root"; cat "$root/$1" "$root/pyproject.toml"; } | cksum)
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing $1 into .venv ..." >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv"
    fi
    local pip=("$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-deps)
    "${pip[@]}" --requirement "$root/$1" >&2
    "${pip[@]}" --editable "$root" >&2
    echo "$wanted" >"$stamp"
}
