# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# Each flip: the scenario, the rates in percent of the link, the paper's extreme.
FLIPS=("transient-4 50 200 10.5" "transient-4 200 50 44.5"
       "transient-12 25 300 3.8" "transient-12 300 25 56.7")

# folded SCENARIO FROM TO SUBJECT METRIC STEP: a series after the warm-up, as
# its mean at each time in ms since the flip. Rates rise at even seconds.
folded()
{
	series "$1" choke "$4" "$5" | awk -v rising=$(($3 > $2)) -v step="$6" '
		$1 >= 6 {
			time = (int($1 * 1000 + 0.5) + (rising ? 0 : 1000) + 100) % 2000
			sum[time] += $2; count[time]++
		}
		END {
			for (time = 0; time < 600; time += step)
				print time - 100, count[time] ? sum[time] / count[time] : 0
		}'
}

shares()
{
	folded "$@" flood share 10 | awk '{ print $1 + 5, $2 }'
}

extreme()
{
	shares "$@" | cut -d' ' -f2 | sort -g | if (($3 > $2)); then head -n1; else tail -n1; fi
}

# The model, given the queue's measured length before the flip.
model()
{
	local backlog

	backlog=$(folded "${@:1:3}" link queue 100 | awk 'NR == 1 { printf "%.0f", $2 }')
	"$BUILD/choke-model" --link 20mbit --flood "$2%" --to "$3%" --backlog "$backlog" \
		--size 1000 --csv "${@:4}" | tail -n +2 | tr , ' '
}

text()
{
	local flip scenario from to paper ours rows='' checks=()

	for flip in "${FLIPS[@]}"; do
		read -r scenario from to paper <<<"$flip"
		ours=$(extreme "$scenario" "$from" "$to")
		checks+=("near($ours, $paper, 6)")
		rows+="$from% to $to%, $paper, $(calc 1 "$ours"), "
		rows+=$(model "$scenario" "$from" "$to" | awk '{ printf "%.1f", $7 }')$'\n'
	done
	cat <<EOF
Transient: a flood that flips its rate (\`\`transient\`\`)
------------------------------------------------------

20 Mbit/s, 100 flows, \`\`limit 1000 min 20 max 999\`\`. In each of two runs the
flood changes its rate 110 times, once a second. Its share is counted in bins of
10 ms and averaged over the 55 flips in each direction.

$(printf %s "$rows" | table "Flood's rate" "Paper's extreme, %" Ours Model)

Expected: within 6 points of the paper. This $(holds "${checks[@]}"). The share moves
against the change, and far past the steady bound of 26.9%. The curves are those
of choke-model(1), given the measured queue. As in the paper they
overshoot, since the model keeps the queue's length fixed and has no bins.

$(image "The flood's share around each flip, measured and modelled")
EOF
}

plot()
{
	local flip scenario from to

	cat <<'EOF'
set terminal svg size 900,600 font 'sans,13' noenhanced background 'white'
set multiplot layout 2,2
set key inside top right maxrows 3 noreverse Right
set xlabel 'time since the flip, ms'; set ylabel "flood's share, %"
EOF
	for flip in "${FLIPS[@]}"; do
		read -r scenario from to _ <<<"$flip"
		block measured shares "$scenario" "$from" "$to"
		block model model "$scenario" "$from" "$to" --curve
		echo "set title '$from% to $to% of the link'"
		cat <<'EOF'
plot [-100:500] [0:70] $measured with linespoints lw 1 ps 0.4 title 'measured', \
	$model with lines title 'model', 26.9 lt 5 lw 1 dt 2 title 'steady bound'
EOF
	done
	echo "unset multiplot"
}
