#!/bin/sh
# install.sh ARCHIVE CHECKOUT: installs the pack from the archive, from a git URL, from a
# directory and from a checkout, and runs the example with each. It writes only in a temporary directory.
set -eu

archive=$(basename "$1")
checkout=$(cd "$2" && pwd)
temporary_directory=$(mktemp -d)
trap 'rm -rf "$temporary_directory"' EXIT
cmp "$checkout/pack.pl" pack.pl
cp "$1" examples/queens.pl "$temporary_directory"

# The checkout as it is now, committed or not, without what was built in it.
mkdir "$temporary_directory/nonlogical"
(cd "$checkout" && git ls-files --cached --others --exclude-standard | while read -r file; do
    if [ -e "$file" ]; then echo "$file"; fi
done | tar -cf - -T -) | tar -xf - -C "$temporary_directory/nonlogical"
cd "$temporary_directory"
cp -R nonlogical repository
git -C repository init -q
git -C repository add -A
git -C repository -c user.name=test -c user.email=test@invalid commit -qm 'The checkout'
git clone -q --bare repository nonlogical.git
# Prolog takes a file URL for a directory, so git is told to read this URL from the disk.
export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.$temporary_directory/.insteadOf" GIT_CONFIG_VALUE_0=git://localhost/

# Should Prolog ignore the options below, the user's packs are still out of its reach.
export CARGO_HOME="${CARGO_HOME:-$HOME/.cargo}" RUSTUP_HOME="${RUSTUP_HOME:-$HOME/.rustup}"
export HOME="$temporary_directory/home" XDG_DATA_HOME="$temporary_directory/home" XDG_CONFIG_HOME="$temporary_directory/home"
export XDG_DATA_DIRS="$temporary_directory/home"
unset SWIPL_PACK_PATH
mkdir home
# Installing is under test, and optimising three times over would take minutes.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off

run_prolog() {
    "${SWIPL:-swipl}" -f none --no-packs --on-error=status "$@" </dev/null
}

# install_from METHOD SOURCE. The directory's option has another name from 9.1.22 on.
install_from() {
    packs=$temporary_directory/from-$1
    log=$temporary_directory/log
    mkdir "$packs"
    options="package_directory('$packs'), pack_directory('$packs'), interactive(false)"
    # With no server set, pack_install/2 asks nobody about the pack.
    run_prolog -g "use_module(library(prolog_pack)), set_setting(prolog_pack:server, '')" \
        -g "pack_install('$2', [$options, inquiry(false), register(false)])" -t halt >"$log" 2>&1 ||
        { cat "$log"; exit 1; }
    echo ":- attach_packs('$packs')." >"$packs.pl"
    answer=$(run_prolog -s "$packs.pl" "$temporary_directory/queens.pl" 8)
    echo "from $1: $answer"
    test "$answer" = "solutions: 92"
    test -z "$(find "$HOME" -name 'nonlogical*')"
}

install_from archive "$archive"
install_from git git://localhost/nonlogical.git
install_from directory "file://$temporary_directory/nonlogical"

# Installing a checkout again must build it again, and not keep the files of the first build.
cd nonlogical
for edition in first second; do
    echo "edition($edition)." >>bindings/swi-prolog/prolog/nonlogical/messages.pl
    install_from "checkout-$edition" .
    grep -qx "edition($edition)." "$packs"/nonlogical/prolog/nonlogical/messages.pl
done
