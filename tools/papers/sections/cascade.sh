# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# losses LABEL SCENARIO QDISC
losses()
{
	local first second

	first=$(raw "$2" "$3" flood@r2-r3 rate)
	second=$(raw "$2" "$3" flood@r3-r4 rate)
	echo "$1,$(calc 1 "100 - $first / 20000"),$(calc 1 "100 - 100 * $second / $first")," \
		"$(value "$2" "$3" r2-r3 queue 0)"
}

results()
{
	echo "paper,63,55,not given"
	losses "min 30 max 60" cascade choke
	losses "in-tree choke" cascade-control in-tree
	losses "min 60 max 120" cascade-control min60
	losses "min 100 max 200" cascade-control min100
}

text()
{
	local first second

	IFS=, read -r _ first second _ < <(losses ours cascade choke)
	cat <<EOF
CHOKe: cascaded links (\`\`cascade\`\`)
-----------------------------------

Table I: a flood of 2 Mbit/s crosses a link of 2 Mbit/s with 25 flows, then one
of 1 Mbit/s with 20 of them. The last three rows are controls.

$(results | table Case "Flood's loss, first link" "Second link" "First queue, packets")

Expected: within 8 points of the paper. At the second link this \
$(holds "near($second, 55, 8)"). At
the first it $(holds "near($first, 63, 8)").

The in-tree qdisc agrees with ours. The paper's flood keeps 37% of the first link,
more than the 26.9% that is possible when every arrival draws, and more than the
26% that its own figure 5 shows at the same load. That takes a queue which is
under \`\`min\`\` for part of the time. With the thresholds of the paper's figure 3, in
place of the 30 and 60 that its text implies, our queue hovers at \`\`min\`\` and both
losses come close to the paper's.

$(image "The flood's loss at each link")
EOF
}

plot()
{
	block losses results
	cat <<'EOF'
set datafile separator ','; set style data histograms; set ylabel "flood's loss, %"
plot [-0.6:4.6] [0:100] $losses using 2:xtic(1) title 'first link', '' using 3 title 'second link'
EOF
}
