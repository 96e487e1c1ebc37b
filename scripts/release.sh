#!/usr/bin/env bash
# Builds an archive for a party that has no compiler, and prints its path: the binary for this
# system, its manual page, completions, the docs and the examples.
#
#   scripts/release.sh [FOLDER]      by default target/dist
#
# YAOGC may name a binary that is built already.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/target/dist}"
folder=$(cd "${1:-$root/target/dist}" && pwd)
yaogc=${YAOGC:-}
if [ -z "$yaogc" ]; then
    target=${CARGO_TARGET_DIR:-$root/target}
    cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$target"
    yaogc=$target/release/yaogc
fi

name=$("$yaogc" -V | tr ' ' -)-$(uname -m)-$(uname -s | tr '[:upper:]' '[:lower:]')
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/$name
# As under ~/.local or /usr/local, so that copying is installing.
mkdir -p "$tree"/{bin,share/{man/man1,bash-completion/completions,zsh/site-functions,fish/vendor_completions.d,doc/yaogc}}
cp "$yaogc" "$tree/bin/yaogc"
cp "$root/scripts/cluster.py" "$tree/bin"
"$yaogc" man >"$tree/share/man/man1/yaogc.1"
"$yaogc" completions bash >"$tree/share/bash-completion/completions/yaogc"
"$yaogc" completions zsh >"$tree/share/zsh/site-functions/_yaogc"
"$yaogc" completions fish >"$tree/share/fish/vendor_completions.d/yaogc.fish"
cp -R "$root"/{README.md,LICENSE-APACHE,LICENSE-MIT,docs,circuits} "$tree/share/doc/yaogc"
# The sources and scripts that the docs link to.
(cd "$root" && grep -oh '](\.\./[^)#]*' docs/*.md | cut -c6- | sort -u | xargs tar -cf -) |
    tar -xf - -C "$tree/share/doc/yaogc"
chmod -R u=rwX,go=rX "$tree"
tar -czf "$folder/$name.tar.gz" -C "$work" "$name"
echo "$folder/$name.tar.gz"
