# What the shell scripts of CI share. Each gets a scratch folder, which is deleted when it ends.
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# from_conda_forge FOLDER PACKAGE...
from_conda_forge() {
    local conda
    conda=$(type -P micromamba || type -P mamba || type -P conda) || {
        echo "Install micromamba, which fetches Python." >&2
        exit 1
    }
    "$conda" create --quiet --yes --override-channels --channel conda-forge --prefix "$@" >/dev/null
}

# Makes ./venv with the Python given, as in python=3.11, and activates it. Sets `wheel` to a new
# wheel of the project, and puts uv on PATH.
prepare_for_wheel() {
    from_conda_forge "$scratch/python" "$1" uv
    export VIRTUAL_ENV=$PWD/venv PATH=$PWD/venv/bin:$scratch/python/bin:$PATH
    unset PYTHONPATH
    "$scratch/python/bin/python" -m venv --without-pip venv
    uv build --quiet --wheel --out-dir "$scratch/dist" "$root"
    wheel=$(echo "$scratch"/dist/*.whl)
}

# Fits a CSV file with the default method, into ./fitted.
fit_a_panel() {
    cp "$root/tests/released/format_1/panel.csv" .
    spillbreak fit panel.csv --unit unit --time time --y y --x x --z z --out fitted >/dev/null
}

# Writes quick.yaml, a small study with the method given, and builds it.
build_a_study() {
    cat - "$root/tests/few_draws.yaml" >quick.yaml <<STUDY
extends: investment
data: {countries: [CAN, DEU, FRA, GBR, JPN, USA]}
methods: [$1]
STUDY
    spillbreak replicate quick.yaml --cores 1 >/dev/null
}
