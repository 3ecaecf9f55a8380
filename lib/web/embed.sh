#!/bin/sh
# Prints the C table of assets.h for the named files.  Usage: embed.sh FILE...
set -eu

echo '#include "web/assets.h"'
echo 'const struct asset assets[] = {'
for file; do
	echo "{\"${file##*/}\", (const uint8_t[]){"
	od -A n -v -t u1 "$file" | sed 's/[0-9]\{1,\}/&,/g'
	echo "}, $(wc -c <"$file")},"
done
echo '{NULL}};'
