# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# row LABEL SCENARIO QDISC PAPER
row()
{
	echo "$1, $4, $(value "$2" "$3" flood share), $(value "$2" "$3" tcp goodput)," \
		"$(value "$2" "$3" tcp jain 3), $(value "$2" "$3" probe delay_p50 0)"
}

text()
{
	local share

	share=$(raw flood-choke choke flood share)
	cat <<EOF
CHOKe: one flood (\`\`flood\`\`)
----------------------------

Figures 3 and 4 of the paper: 32 flows and a flood of 2 Mbit/s, with
\`\`limit 300 min 100 max 200\`\`.

$({
	row pfifo flood-unprotected pfifo "over 95"
	row red flood-unprotected red "over 95"
	row choke flood-choke choke 25
} | table Qdisc "Paper's flood share" Ours "TCP goodput" "Jain index" "Delay, ms")

Expected: 20 to 27.5% with CHOKe, and over 95% without. This $(holds "$share >= 20" \
	"$share <= 27.5" "$(raw flood-unprotected pfifo flood share) > 95" \
	"$(raw flood-unprotected red flood share) > 95").

$(image "The flood's share over time, and each flow's goodput under CHOKe")
EOF
}

plot()
{
	block pfifo series flood-unprotected pfifo flood share
	block red series flood-unprotected red flood share
	block choke series flood-choke choke flood share
	block flows flows flood-choke choke
	cat <<'EOF'
set multiplot layout 1,2
set xlabel 'time, s'; set ylabel "flood's share, %"
plot [0:100] [0:105] $pfifo with lines lt 3 title 'pfifo', $red with lines lt 2 title 'red', \
	$choke with lines lt 1 title 'choke', 25 lt 5 dt 2 title 'paper, CHOKe'
set xlabel 'flow (33 is the flood)'; set ylabel 'goodput, %'
plot [0:34] [0:25] $flows using ($0 + 1):2 with boxes title 'choke', \
	93.5 / 33 lt 5 dt 2 title 'fair share'
unset multiplot
EOF
}
