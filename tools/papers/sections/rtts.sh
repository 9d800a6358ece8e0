# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# The RTT, then a flow's mean goodput in kbit/s with ward and with pfifo.
goodputs()
{
	local rtt

	for rtt in 20 40 60 80; do
		echo "$rtt $(value rtts ward rtt$rtt goodput) $(value rtts pfifo rtt$rtt goodput)"
	done
}

text()
{
	cat <<EOF
WARD: mixed round trips (\`\`rtts\`\`)
----------------------------------

Figure 9: ten flows at each of four RTTs, at limit 200. In the paper every flow
gets about 24 kbit/s. This is a flow's mean goodput in kbit/s:

$(goodputs | tr ' ' , | table "RTT, ms" ward pfifo)

Jain's index is $(value rtts ward tcp jain 3) with \`\`ward\`\` and $(value rtts pfifo tcp jain 3) \
with pfifo. The test is a mild
one: WARD's queue adds $(calc 0 "$(raw rtts ward link queue) * 8.112") ms to every round trip. \
Under pfifo, too, goodput does not
fall with the RTT.

$(image "A flow's mean goodput at each RTT")
EOF
}

plot()
{
	block goodputs goodputs
	cat <<'EOF'
set style data histograms; set xlabel 'RTT, ms'; set ylabel "a flow's goodput, kbit/s"
plot [-0.6:3.6] [0:*] $goodputs using 2:xtic(1) title 'ward', '' using 3 title 'pfifo', \
	24 lt 5 dt 2 title 'paper, WARD'
EOF
}
