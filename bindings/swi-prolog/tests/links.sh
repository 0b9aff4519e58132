#!/bin/sh
# links.sh ARCHIVE: each relative link in the archive's Markdown leads to a file in it, and to a
# heading if it names one.
set -eu

temporary_directory=$(mktemp -d)
trap 'rm -rf "$temporary_directory"' EXIT
tar -xzf "$1" -C "$temporary_directory"
cd "$temporary_directory"

list_anchors() {
    sed -n 's/^##* //p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

grep -ro --include='*.md' '\]([^):]*)' . | sed 's/:\](/ /; s/)$//' >links
test -s links
status=0
while read -r page link; do
    case $link in
    '#'*) file=$page ;;
    *) file=$(dirname "$page")/${link%%#*} ;;
    esac
    case $link in
    *'#'*) test -f "$file" && list_anchors "$file" | grep -qx "${link#*#}" ;;
    *) test -e "$file" ;;
    esac || { echo "$page: broken link to $link" && status=1; }
done <links
exit $status
