# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# results front|back METRIC: a line for each row of the table, a value for each flow.
results()
{
	awk -F, -v mode="$1" -v metric="$2" '
		index($2, mode) == 1 && $4 == metric {
			printf "%s%.3f", $3 == 1 ? (rows++ ? "\n" : "") : " ", $5
		}
		END { print "" }' "$RESULTS/poisson.summary.csv" || lacking "no results; run poisson"
}

rows()
{
	paste -d, <(cut -d, -f2 "$RESULTS/poisson.summary.csv" | uniq | sed -n "s/^$1 *//p") \
		<(results "$1" formula) <(results "$1" simulated)
}

pairs()
{
	paste -d' ' <(results "$1" formula | xargs -n1) <(results "$1" simulated | xargs -n1)
}

text()
{
	local worst

	worst=$({ pairs front; pairs back; } |
		awk '{ d = $1 > $2 ? $1 - $2 : $2 - $1; if (d > m) m = d } END { print m + 0 }')
	cat <<EOF
CHOKe: Front and Back in a Poisson queue (\`\`poisson\`\`)
------------------------------------------------------

The paper derives both variants for Poisson arrivals and exponential service,
which no real link has. \`\`tools/papers/poisson.c\`\` therefore drives the module's
own headers, with \`\`min 0 probability 0\`\`, for two million events a row. The
paper's tables print the values of its formulas.

Table II, Front CHOKe: each flow's throughput, at a service rate of 1.

$(rows front | table "Arrival rates" Paper Ours)

Table III, Back CHOKe: each flow's share of the admitted packets.

$(rows back | sed 's/ /,/' | table History "Arrival rates" Paper Ours)

Expected: within 0.01 of the formulas. This $(holds "$worst <= 0.01"); the greatest
difference is $worst.

$(image "Simulated throughputs against the formulas")
EOF
}

plot()
{
	block front pairs front
	block back pairs back
	cat <<'EOF'
set xlabel "paper's formula"; set ylabel 'simulated'
plot [0.1:0.5] [0.1:0.5] x lt 5 title 'equal', $front lt 1 ps 1 title 'front', \
	$back lt 2 ps 1 title 'back'
EOF
}
