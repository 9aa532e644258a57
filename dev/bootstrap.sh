# Sourced by run-tests.sh and run-demo.sh: defines run_module, which brings the
# Python environment up to date and replaces the shell with a module of dev/ in it.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export PYTHONPATH="$checkout${PYTHONPATH:+:$PYTHONPATH}"

find_python() {
    local candidate
    for candidate in "$checkout/.venv/bin/python" python3.{11,12,13,14} python3 \
        /usr/bin/python3 "$(uv python find '>=3.11' 2>/dev/null)"; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    return 1
}

if ! find_python >/dev/null && [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq -y python3
fi
if ! python=$(find_python); then
    echo "Error: Python 3.11 or later is needed. On Debian: sudo apt-get install python3" >&2
    exit 1
fi

run_module() {
    VIRTUAL_ENV=$("$python" -P -m dev.environment)
    export VIRTUAL_ENV PATH="$VIRTUAL_ENV/bin:$PATH"
    exec python -P -m "$@"
}
