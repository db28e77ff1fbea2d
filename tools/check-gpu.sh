#!/bin/sh
# Runs `spex check-gpu` in a temporary Python environment that has the wheels of a folder. It needs no network.
# Usage: check-gpu.sh SPEX WHEELS [FLAG...]
set -eu
spex=$1
wheels=$2
shift 2
fail() { echo "check-gpu: $*" >&2; exit 1; }
[ -x "$spex" ] || fail "there is no $spex; run \`make build\` on a machine that has Go, and copy it here"
ls "$wheels" 2>/dev/null | grep -qi '^openmm-.*\.whl$' ||
	fail "$wheels has no wheel of OpenMM; run \`make gpu-wheels\` on a machine that has a network, and name that folder in WHEELS"

environment=$(mktemp -d)
trap 'rm -rf "$environment"' EXIT
trap 'exit 130' INT TERM
python=$environment/bin/python
# A wheel of pip can install itself, which serves where Python lacks ensurepip.
pip=$(find "$wheels/" -maxdepth 1 -name 'pip-*.whl' | head -n 1)
if [ -n "$pip" ]; then
	python3 -m venv --without-pip --system-site-packages "$environment"
else
	python3 -m venv --system-site-packages "$environment"
fi
# Without dependencies, so that NVIDIA's large wheels may be left out where the machine has the CUDA toolkit.
PYTHONPATH=$pip "$python" -m pip install --quiet --disable-pip-version-check --no-index --no-deps --ignore-installed "$wheels"/*.whl
"$spex" check-gpu --python "$python" "$@"
