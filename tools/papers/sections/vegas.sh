# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# row SCENARIO QDISC PAPER
row()
{
	echo "$2, $3, $(value "$1" "$2" tcp jain 3), $(value "$1" "$2" vegas goodput)," \
		"$(value "$1" "$2" reno goodput)"
}

text()
{
	cat <<EOF
WARD: Vegas beside Reno (\`\`vegas\`\`)
-----------------------------------

Table 6: ten flows of each, at limit 120.

$({
	row vegas-others pfifo 0.769
	row vegas-others red 0.834
	row vegas-others choke 0.929
	row vegas-ward ward 0.992
} | table Qdisc "Paper's Jain index" Ours "Vegas goodput" "Reno goodput")

Expected: at least 0.99 with \`\`ward\`\`. This $(holds "$(raw vegas-ward ward tcp jain) >= 0.99").

The other qdiscs do better than in the paper because Vegas has little to lose
here. A fair window is six packets, close to the four that Linux's Vegas may keep
queued. In a control with \`\`pfifo limit 360\`\`,
Vegas gets $(value vegas-control pfifo vegas goodput)% and Reno \
$(value vegas-control pfifo reno goodput)%, and the index is $(value vegas-control pfifo tcp jain 3).

$(image "Each flow's goodput under pfifo and WARD")
EOF
}

plot()
{
	block pfifo flows vegas-others pfifo
	block ward flows vegas-ward ward
	cat <<'EOF'
set multiplot layout 1,2
set xlabel 'flow'; set ylabel 'goodput, %'
do for [qdisc in 'pfifo ward'] {
	set title qdisc
	plot [0:21] [0:10] for [cc in 'vegas reno'] '$'.qdisc \
		using ($0 + 1):(strcol(1) eq cc ? $2 : NaN) with boxes title cc
}
unset multiplot
EOF
}
