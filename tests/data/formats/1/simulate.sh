#!/bin/sh
# A toy simulator that needs only awk: it estimates pi by throwing darts at a quarter of a disc.
# Usage: simulate.sh STATUS_FILE SAMPLES, where the status is the six words of an MRG32k3a.
LC_ALL=C exec awk -v samples="$2" '
function uniform(    x, y) {
  x = (1403580 * s[2] - 810728 * s[1]) % 4294967087; if (x < 0) x += 4294967087
  y = (527612 * s[6] - 1370589 * s[4]) % 4294944443; if (y < 0) y += 4294944443
  s[1] = s[2]; s[2] = s[3]; s[3] = x; s[4] = s[5]; s[5] = s[6]; s[6] = y
  return (x > y ? x - y : x - y + 4294967087) / 4294967088
}
{
  if (split($0, s) != 6) { print "the status is not six words" > "/dev/stderr"; exit 1 }
  for (i = 0; i < samples; i++) { u = uniform(); v = uniform(); if (u * u + v * v < 1) hits++ }
  printf "pi %.17g\n", 4 * hits / samples
}' "$1"
