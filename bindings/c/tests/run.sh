#!/bin/sh
# Installs the library in a temporary directory, and tests that copy as a user would build against
# it. `make test` runs this on Linux.
set -eux
directory=$(mktemp -d)
trap 'rm -rf "$directory"' EXIT
prefix=$directory/prefix
library_directory=$prefix/lib
warnings='-Wall -Wextra -Werror -pedantic'

# A staged installation works once it is moved to its prefix.
$MAKE -s install DESTDIR="$directory/stage" PREFIX="$prefix"
mv "$directory/stage$prefix" "$prefix"
export PKG_CONFIG_PATH="$library_directory/pkgconfig" LD_LIBRARY_PATH="$library_directory"
flags=$($PKG_CONFIG --cflags --libs nonlogical)

soname=$(objdump -p "$library_directory/libnonlogical.so" | awk '$1 == "SONAME" { print $2 }')
test "$soname" != libnonlogical.so
test -f "$library_directory/$soname"

# Each library exports exactly the functions of the header.
grep -v '^ *//' include/nonlogical.h | grep -o 'nlg_[a-z_]*(' | tr -d '(' | sort > "$directory/declared"
nm -j --defined-only --dynamic "$library_directory/$soname" | sort | diff "$directory/declared" -
nm -j --defined-only --extern-only "$library_directory/libnonlogical.a" | sort | diff "$directory/declared" -

printf '#include <nonlogical.h>\nint main() { nlg_runtime_free(nlg_runtime_new()); }\n' |
    $CXX -x c++ -std=c++11 $warnings - $flags -o "$directory/program"
"$directory/program"

compile_c() {
    $CC -std=c99 $warnings -g -fsanitize=address -pthread "$@" -o "$directory/program"
}

for source in tests/*.c; do
    compile_c "$source" $flags
    "$directory/program"
done

compile_c bench/bench.c $flags
"$directory/program" --check 1 3 > /dev/null

compile_c examples/queens.c $flags
test "$("$directory/program" 10)" = '724 solutions, 35538 nodes'

# `static_libs` selects the static library although the shared one is installed.
compile_c examples/queens.c $($PKG_CONFIG --cflags nonlogical) $($PKG_CONFIG --variable=static_libs nonlogical)
test -z "$(objdump -p "$directory/program" | grep 'NEEDED.*nonlogical')"
test "$(LD_LIBRARY_PATH='' "$directory/program" 10)" = '724 solutions, 35538 nodes'

# Without the shared library the linker takes the static one.
rm "$library_directory/libnonlogical.so"
compile_c examples/queens.c $($PKG_CONFIG --static --cflags --libs nonlogical)
test "$(LD_LIBRARY_PATH='' "$directory/program" 10)" = '724 solutions, 35538 nodes'

$MAKE -s install PREFIX="$prefix"
$MAKE -s uninstall PREFIX="$prefix"
test -z "$(find "$prefix" ! -type d)"
