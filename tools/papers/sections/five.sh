# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

goodputs()
{
	local rate qdisc

	for rate in 100 300 1000; do
		printf %s $rate
		for qdisc in choke draws4 draws5 selfadjust; do
			printf ' %s' "$(value five-$rate $qdisc tcp goodput)"
		done
		echo
	done
}

text()
{
	cat <<EOF
CHOKe: five floods (\`\`five\`\`)
-----------------------------

Figures 9 and 10, with \`\`min 30 max 60\`\`. In the paper one draw leaves TCP almost
nothing, and four draws or the self-adjusting rule restore it. The 1999 report
uses five. This is TCP's goodput:

$(goodputs | tr ' ' , | table "Each flood, kbit/s" choke "draws 4" "draws 5" selfadjust)

Expected at 1000 kbit/s: at least 65% with four draws, and 75% with
\`\`selfadjust\`\`. This $(holds "$(raw five-1000 draws4 tcp goodput) >= 65" \
	"$(raw five-1000 selfadjust tcp goodput) >= 75").

$(image "TCP's goodput beside five floods")
EOF
}

plot()
{
	block goodputs goodputs
	cat <<'EOF'
set style data histograms; set xlabel "each flood's rate, kbit/s"; set ylabel 'TCP goodput, %'
plot [-0.6:2.6] [0:100] $goodputs using 2:xtic(1) title 'choke', '' using 3 title 'draws 4', \
	'' using 4 title 'draws 5', '' using 5 title 'selfadjust'
EOF
}
