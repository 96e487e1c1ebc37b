#!/usr/bin/env bash
# Writes the circuit files of circuits/ from the built-ins. Usage: make-circuits.sh [FOLDER]
set -euo pipefail
yaogc=${YAOGC:-yaogc}
folder=${1:-$(dirname "$0")/../circuits}

write() { "$yaogc" convert -qq -c "$1" --to "$2" -o "$folder/$3"; }

write gt:u32 bristol greater32.txt
write add:u64 bristol add64.txt
write mul:u16 bristol multiply16.txt
write hamming:u64 bristol-old hamming64.old.txt
write gt:u32 tinygarble greater32.tinygarble.scd
write max:u32 tinygarble max32.tinygarble.scd
write add:u64 scd add64.justgarble.scd
