# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# The limit, the flood's share in the paper, and ours.
limits()
{
	local limit paper

	while read -r limit paper; do
		echo "$limit $paper $(value ward-limits "$limit" flood share)"
	done <<-EOF
		66 6.5
		132 8.2
		200 13.1
		264 19.4
		330 22.6
	EOF
}

# loss CASE SCENARIO GROUP KBIT PAPER
loss()
{
	echo "$1, $4, $5, $(value "$2" ward "$3" loss), $(value "$2" ward "$3" share)"
}

text()
{
	cat <<EOF
WARD: floods (\`\`ward\`\`)
-----------------------

Table 2 of the WARD paper: 32 flows and a flood of 2 Mbit/s.

$(limits | tr ' ' , | table Limit "Paper's flood share" Ours)

Expected: at most 15% at limits 132 and 200. This $(holds \
	"$(raw ward-limits 132 flood share) <= 15" "$(raw ward-limits 200 flood share) <= 15").

Ours are lower because WARD draws more as the queue fills, and Linux TCP keeps it
full: $(value ward-limits 200 link queue 0) packets at limit 200. In a control with 16 flows it holds \
$(value ward-control 200 link queue 0), and
the flood gets $(value ward-control 132 flood share) and $(value ward-control 200 flood share)% \
at the two limits.

Figure 6 varies one flood at limit 200. Table 3 has several, for which we use
limit 132.

$({
	loss "One flood" ward-100 flood 100 21.9
	loss "One flood" ward-600 flood 600 69.3
	loss "One flood" ward-10000 flood 10000 99.7
	loss "Two floods" ward-two udp2000 2000 96.8
	loss "Two floods" ward-two udp1000 1000 95.9
	loss "Four floods" ward-four udp2000 2000 96.8
	loss "Four floods" ward-four udp1000 1000 93.7
	loss "Four floods" ward-four udp100 100 42.4
	loss "Four floods" ward-four udp30 30 15.1
} | table Case "Rate, kbit/s" "Paper's loss" Ours "Our share")

In table 3 the flood of 1000 kbit/s gets less than that of 2000. Ours gets more,
as the paper's own figure 6 would have it: a flood's share falls above 600 kbit/s.

$(image "The flood's share against the limit")
EOF
}

plot()
{
	block limits limits
	cat <<'EOF'
set style data histograms; set xlabel 'limit, packets'; set ylabel "flood's share, %"
plot [-0.6:4.6] [0:*] $limits using 3:xtic(1) title 'ours', '' using 2 title 'paper'
EOF
}
