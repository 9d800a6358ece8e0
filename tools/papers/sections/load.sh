# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# For each of the flood's rates in kbit/s, its loss in the paper.
RATES=(100 500 1000 3000 10000)
PAPER=(23 57.3 74.1 92.4 98.3)

# curve QDISC SUBJECT METRIC
curve()
{
	local rate

	for rate in "${RATES[@]}"; do
		echo "$((rate / 10)) $(raw "load-$rate" "$@")"
	done
}

paper()
{
	paste -d' ' <(curve choke flood loss | cut -d' ' -f1) <(printf '%s\n' "${PAPER[@]}")
}

model()
{
	"$BUILD/choke-model" --link 1mbit --curve --steps 60 --csv | tail -n +2 | tr , ' '
}

text()
{
	local i run rows='' checks=()

	for i in "${!RATES[@]}"; do
		run=load-${RATES[i]}
		checks+=("near($(raw "$run" choke flood loss), ${PAPER[i]}, 8)")
		rows+="${RATES[i]}, ${PAPER[i]}, $(value "$run" choke flood loss), "
		rows+="$(value "$run" draws2 flood loss), $(value "$run" red flood loss), "
		rows+="$(value "$run" choke link queue 0)"$'\n'
	done
	cat <<EOF
CHOKe: a growing flood (\`\`load\`\`)
---------------------------------

Figure 5, with \`\`min 30 max 60\`\`. The 1999 report adds two draws and the
queue's length.

$(printf %s "$rows" | table "Flood, kbit/s" "Paper's loss" Ours "With draws 2" "With red" \
	"Our queue, packets")

Expected: losses within 8 points of the paper's. This $(holds "${checks[@]}").

Ours are higher because 32 Linux flows keep the queue near \`\`max\`\`, where RED
drops from every flow: beside the smallest flood even the sparse probe loses
$(value load-100 choke probe loss 0)%. In a control with 16 flows the probe loses \
$(value load-control-100 choke probe loss 0)%, and the floods of 100
and 1000 kbit/s lose $(value load-control-100 choke flood loss) and \
$(value load-control-1000 choke flood loss)%. The model leaves those drops out.

$(image "The flood's loss and share against its rate")
EOF
}

plot()
{
	local qdisc

	for qdisc in choke draws2 red; do
		block "loss_$qdisc" curve $qdisc flood loss
		block "share_$qdisc" curve $qdisc flood share
	done
	block paper paper
	block model model
	cat <<'EOF'
set multiplot layout 1,2
set logscale x; set xrange [8:1200]; set yrange [0:102]; set style data linespoints
set xlabel "flood's rate, % of the link"; set ylabel "flood's loss, %"
plot $loss_choke title 'choke', $loss_draws2 title 'draws 2', $loss_red title 'red', \
	$model using 1:4 with lines dt 2 title 'model', $paper with points title 'paper'
set ylabel "flood's share, %"
plot $share_choke title 'choke', $share_draws2 title 'draws 2', $share_red title 'red', \
	$model with lines dt 2 title 'model'
unset multiplot
EOF
}
