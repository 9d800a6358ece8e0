# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

row()
{
	echo "$1, $(value fairness "$1" tcp jain 3), $(value fairness "$1" link queue 0)," \
		"$(value fairness "$1" link utilisation)"
}

ranked()
{
	flows fairness "$1" | cut -d' ' -f2 | sort -g
}

text()
{
	local red

	red=$(raw fairness red tcp jain)
	cat <<EOF
CHOKeR: fairness within a class (\`\`fairness\`\`)
----------------------------------------------

Figure 9: 200 flows in one class, with \`\`limit 500\`\`. RED has the paper's
\`\`min 100 max 200 probability 0.02\`\`.

$({ row choker; row chokew; row red; } | table Qdisc "Jain index" "Queue, packets" Utilisation)

Expected: both modes fairer than RED, on a full link. This $(holds \
	"$(raw fairness choker tcp jain) > $red" "$(raw fairness chokew tcp jain) > $red" \
	"$(raw fairness choker link utilisation) > 99").

RED's index varies much between runs: flows that start together may keep their
time-outs in step, and deliver nothing. Here that befalls $(ranked red | grep -cx 0) of the 200. In a
control that starts the flows over 18 s, RED's index is $(value fairness-control red tcp jain 3).

$(image "The flows' goodputs, in rising order")
EOF
}

plot()
{
	block choker ranked choker
	block chokew ranked chokew
	block red ranked red
	cat <<'EOF'
set style data lines; set xlabel 'flows, from the slowest'; set ylabel 'goodput, %'
plot [0:200] [0:*] $choker title 'choker', $chokew title 'chokew', $red title 'red'
EOF
}
