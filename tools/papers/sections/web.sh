# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

QDISCS="pfifo red choke ward"

# part SCENARIO QDISC: the short transfers' part of all that was sent again.
part()
{
	calc 1 "100 * $(raw "$@" web lost) / $(raw "$@" tcp lost)"
}

results()
{
	local qdisc

	for qdisc in $QDISCS; do
		echo "$qdisc $(part web-20 "$qdisc") $(part web-60 "$qdisc")" \
			"$(value web-20 "$qdisc" web completion_p50 0)" \
			"$(value web-60 "$qdisc" web completion_p50 0)"
	done
}

# fewest SCENARIO
fewest()
{
	local qdisc checks=()

	for qdisc in $QDISCS; do
		checks+=("$(part "$1" ward) <= $(part "$1" "$qdisc")")
	done
	holds "${checks[@]}"
}

text()
{
	cat <<EOF
WARD: short transfers (\`\`web\`\`)
-------------------------------

Figure 10: web-like transfers beside long flows, at limit 120. The paper gives no
sizes. We use ten long flows, and Pareto sizes with a mean of 5000 bytes that
offer 20% or 60% of the link. Its measure is the transfers' part of all losses.

$(results | tr ' ' , | table Qdisc "Part of losses at 20%" "At 60%" "Median time at 20%, ms" \
	"At 60%")

The paper finds that part smallest with WARD. At 20% this $(fewest web-20), and at 60%
it $(fewest web-60); such margins change sign between runs. The transfers end sooner than
under pfifo or RED.

Linux sends a short transfer as one burst, whose packets match each other in the
queue. In a control at 20% with an initial window of one packet, the part falls to
$(part web-control ward)% with WARD, against $(part web-control pfifo)% with pfifo and \
$(part web-control red)% with RED. With CHOKe it is
$(part web-control choke)%.

$(image "The short transfers' part of the losses, and their median time")
EOF
}

plot()
{
	block results results
	cat <<'EOF'
set multiplot layout 1,2
set style data histograms; set xrange [-0.6:3.6]; set yrange [0:*]
set ylabel 'part of all losses, %'
plot $results using 2:xtic(1) title 'load 20%', '' using 3 title 'load 60%'
set ylabel 'median time to complete, ms'
plot $results using 4:xtic(1) title 'load 20%', '' using 5 title 'load 60%'
unset multiplot
EOF
}
