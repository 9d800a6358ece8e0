#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# choke-model against the values that its paper prints.
# shellcheck disable=SC2317 # "check" calls the functions

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../selftests/lib/check.sh"

model()
{
	"$BUILD/choke-model" "$@"
}

# gives COLUMN VALUE TOLERANCE ARGUMENT...: in the last line, at 20 Mbit/s.
gives()
{
	model --link 20mbit --csv "${@:4}" | awk -F, -v key="$1" -v want="$2" -v slack="$3" '
		NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
		END {
			got = key in column ? $column[key] : "absent"
			print key " is " got
			exit !(got ~ /^[0-9]/ && (got - want) ^ 2 <= slack ^ 2)
		}'
}

never_above_the_bound()
{
	model --link 1gbit --curve --steps 3000 --csv |
		awk -F, 'NR > 1 && $2 > most { most = $2 } END { exit most < 26.85 || most > 26.9 }'
}

# Equations 2 and 3 as printed, which the program does not use in that form.
satisfies_the_equations()
{
	model --link 1gbit --curve --csv | awk -F, '
		NR > 1 && $1 <= 500 {
			rate = $1 / 100; share = $2 / 100; h = $3 / 100
			ratio = (1 - h) / (1 - 2 * h)
			bad += (share - log(ratio) / (ratio + log(ratio))) ^ 2 > 1e-8
			bad += (rate * (1 - 2 * h) - share) ^ 2 > 1e-8
			rows++
		}
		END { exit bad || rows < 15 }'
}

check "steady share at 2C" gives share_percent 25.07 0.005 --flood 40mbit
check "steady share at 0.25C" gives share_percent 16 0.5 --flood 5mbit
check "steady share at 3C" gives share_percent 21 0.5 --flood 60mbit
check "greatest share" gives share_percent 26.9 0.01
check "no rate gains more" never_above_the_bound
check "steady state" satisfies_the_equations
check "a huge flood fills half the queue" gives buffer_percent 50 0.001 --flood 20tbit
check "a huge flood gets nothing" gives share_percent 0 0.001 --flood 20tbit --to 20tbit
check "a huge flood halves the delay" gives delay_ms 200 0.01 -f 1tbit -b 1000 -s 1000
check "no flood" gives extreme_percent 0 0 --flood 0 --to 40mbit
check "0.5C to 2C" gives extreme_percent 6.7 0.05 --flood 50% --to 200%
check "2C to 0.5C" gives extreme_percent 50.8 0.05 --flood 200% --to 50%
check "0.25C to 3C" gives extreme_percent 1.3 0.05 --flood 25% --to 300%
check "3C to 0.25C" gives extreme_percent 63.2 0.05 --flood 300% --to 25%
check "2C stops" gives extreme_percent 60 0.5 --flood 200% --to 0
check "no change" gives extreme_percent 25.07 0.005 --flood 200% --to 200%
check "the curve ends at the extreme" gives share_percent 50.8 0.05 -f 200% -t 50% --curve
for rate in 40Mbit 40000kbit 0.04gbit 5mbps 40000000 4e7bit 39062.5kibit; do
	check "rate $rate" gives flood_percent 200 0 --flood $rate
done
check "text" prints 0 'steady share  *25.07 % of the link' model -l 1mbit -f 2mbit
check "help" prints 0 '^Usage' model --help

check "no link" prints 2 'link is needed' model --flood 1mbit
for rate in 0 nan inf -1mbit 1e999 10furlongs 0x10 50% ''; do
	check "link '$rate'" prints 2 "link \"$rate\" is not a rate" model --link "$rate"
done
check "bad percentage" prints 2 'flood "x%" is not a rate' model -l 1mbit -f x%
check "absurd flood" prints 2 'within a factor' model -l 1mbit -f 1e30
check "--to alone" prints 2 'needs --flood' model -l 1mbit --to 1mbit
check "half a curve" prints 2 'or neither' model -l 1mbit -f 1mbit --curve
check "empty queue" prints 2 'backlog "0" must be' model -l 1mbit --backlog 0
check "stray argument" prints 2 'unexpected "2mbit"' model -l 1mbit 2mbit
check "bytes" prints 0 '"--link 95Mbps" means 760Mbit' model -l 95Mbps
check "bytes in a flood" prints 0 '"--to 1mbps" means 8Mbit' model -l 1mbit -f 1mbit -t 1mbps
check "cake's word" prints 2 'unexpected "bandwidth"; use --link' model bandwidth 19mbit
check "cake's word as an option" prints 2 'use --backlog' model -l 1mbit --memlimit=4mb
check "a word with no match" prints 2 '"--rtt": the model has no such' model -l 1mbit --rtt 20ms
check "no value" prints 2 '-f needs a value' model -l 1mbit -f
check "a CR after the last word" gives flood_percent 200 0 --flood $'40mbit\r'
finish
