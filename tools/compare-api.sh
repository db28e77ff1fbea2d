#!/usr/bin/env bash
# Fails if an exported Go name of a released commit is gone or has changed.
# Usage: compare-api.sh APIDIFF COMMIT
set -euo pipefail
apidiff=$1
release=$2
cd "$(dirname "$0")/.."

has_release() { git cat-file -e "$release^{commit}" 2>/dev/null; }

if ! has_release; then
	git fetch --quiet origin "$release" 2>/dev/null || true # a shallow clone lacks it
fi
if ! has_release; then
	echo "NOT CHECKED: the exported names, since neither this copy nor its origin has the commit $release" >&2
	exit 0
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
module=$(go list -m)
export GOFLAGS="${GOFLAGS:-} -trimpath" # so that the build cache serves any scratch folder

# apidiff does not look into a type that is exported through an alias, and takes one that has moved
# for a new one. So these are compared on their own: the packages that have held them, newest first, and the types.
aliased=(
	"internal/analysis Summary|SamplerSummary|Estimate|FreeEnergies|ProfilePoint|Evidence|Failures|Until|Routes"
	"internal/description Tuning|Choice|Stage"
	"internal/run StoppedError"
	"internal/formats/text,internal/input Error"
	"physics/molecule,physics/openmm Box|Measure|System"
)

mkdir "$scratch/release"
git archive "$release" | tar -x -C "$scratch/release"

# released_package PACKAGES TYPES prints the first of them in which the release declares one of the types.
released_package() {
	for package in ${1//,/ }; do
		if grep -qsE "^(type |\s)($2) struct" "$scratch/release/$package"/*.go; then
			echo "$package"
			return
		fi
	done
}

# changes OLD NEW [FLAG] lists what is incompatible between two packages, or with -m, two modules.
changes() {
	(cd "$scratch/release" && "$apidiff" "${@:3}" -w "$scratch/old" "$1")
	"$apidiff" "${@:3}" -w "$scratch/new" "$2"
	"$apidiff" "${@:3}" -incompatible "$scratch/old" "$scratch/new" >"$scratch/changes" 2>&1
}

moved=""
for entry in "${aliased[@]}"; do
	read -r packages types <<<"$entry"
	before=$(released_package "$packages" "$types")
	[ -n "$before" ] || continue # they came after this release
	changes "$module/$before" "$module/${packages%%,*}" -allow-internal
	grep -E "^- (\(\*)?($types)[.:)]" "$scratch/changes" >>"$scratch/breaks" || true
	moved+="${moved:+|}$types"
done

changes "$module" "$module" -m
# What is left of a change that only names a moved type by its new package is "from X to X".
sed -E "s#$module/[a-z/]+\.($moved)#\1#g" "$scratch/changes" |
	grep -vE "^Ignoring internal package|changed from (.*\b($moved)\b.*) to \1$" >>"$scratch/breaks" || true

if [ -s "$scratch/breaks" ]; then
	cat "$scratch/breaks" >&2
	echo "These changes break programs that use the release ${release:0:7}. If a type has only moved, list it in $0." >&2
	exit 1
fi
echo "All exported names of the release ${release:0:7} still work."
