# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# portion SCENARIO QDISC CLASS: in percent of all the goodput.
portion()
{
	calc 1 "100 * $(raw "$1" "$2" "class$3" goodput) / $(raw "$1" "$2" tcp goodput)"
}

# shares QDISC
shares()
{
	local flows run

	for flows in 10 30 100; do
		run=classes-$flows
		echo "$flows $(portion $run "$1" 1) $(portion $run "$1" 2) $(portion $run "$1" 3)"
	done
}

rows()
{
	local qdisc flows first second third run

	for qdisc in choker chokew; do
		shares $qdisc | while read -r flows first second third; do
			run=classes-$flows
			echo "$qdisc, $flows, $first / $second / $third," \
				"$(value "$run" $qdisc class1 jain 2) /" \
				"$(value "$run" $qdisc class2 jain 2) /" \
				"$(value "$run" $qdisc class3 jain 2)," \
				"$(value "$run" $qdisc link queue 0)," \
				"$(value "$run" $qdisc link current_draws)," \
				"$(value "$run" $qdisc link utilisation)"
		done
	done
}

# verdict FLOWS...
verdict()
{
	local flows class checks=()

	for flows; do
		for class in 1 2 3; do
			checks+=("near($(portion "classes-$flows" choker $class), 100 * $class / 6, 3)")
		done
	done
	holds "${checks[@]}"
}

text()
{
	cat <<EOF
CHOKeR: more and more flows (\`\`classes\`\`)
-----------------------------------------

Figures 4 and 8 of the CHOKeR paper: \`\`limit 500 weights 1 2 3\`\`, which should
divide the goodput 16.7 / 33.3 / 50.

$(rows | table Mode "Flows a class" "Goodput by class" "Jain index by class" "Queue, packets" \
	Draws Utilisation)

Expected of \`\`choker\`\`: within 3 points of the weights. With 30 and 100 flows a
class this $(verdict 30 100). With 10, fewer than the paper tries, it
$(verdict 10). The draws that hold a class to its share also match flows, and
few flows in a heavy class match themselves often. Here \
$(calc 0 "200 * $(raw classes-10 choker link matched) / $(raw classes-10 choker link drops)")% of the drops come
from flow matches, against \
$(calc 0 "200 * $(raw classes-30 choker link matched) / $(raw classes-30 choker link drops)")% with 30 flows a class.

As in the paper, CHOKeW's queue grows with the flow count. The paper has
CHOKeR's stay level, but with 300 flows ours is above \`\`high\`\` (175), and
swings. Flows this slow back off through long time-outs, so the drawing factor
overshoots and the queue falls under \`\`min\`\`. The paper's rule then resets the
factor to zero, and the queue fills again.

$(image "Each class's part of the goodput, and the swings of queue and drawing factor")
EOF
}

plot()
{
	block choker shares choker
	block chokew shares chokew
	block queue series classes-100 choker link queue
	block draws series classes-100 choker link current_draws
	cat <<'EOF'
set terminal svg size 900,640 font 'sans,13' noenhanced background 'white'
set multiplot layout 2,2
set style data histograms; set xlabel 'flows a class'; set ylabel 'part of the goodput, %'
do for [mode in 'choker chokew'] {
	set title mode
	plot [-0.6:2.6] [0:60] for [i = 1:3] '$'.mode using i + 1:xtic(1) title 'weight '.i, \
		for [i = 1:3] 100.0 * i / 6 lt i lw 1 dt 2 notitle
}
set title 'choker, 100 flows a class'; set xlabel 'time, s'; set xtics autofreq; unset key
set ylabel 'queue, packets'; plot [] [0:500] $queue with lines lw 1, 100 lt 5 dt 2
set ylabel 'drawing factor'; plot $draws with lines lw 1
unset multiplot
EOF
}
