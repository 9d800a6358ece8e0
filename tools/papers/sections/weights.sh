# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# portions SCENARIO QDISC CLASSES: in percent of all the goodput.
portions()
{
	local class

	for ((class = 1; class <= $3; class++)); do
		calc 1 "100 * $(raw "$1" "$2" "class$class" goodput) / $(raw "$1" "$2" tcp goodput)"
		echo
	done | xargs
}

# row FLOWS SCENARIO IDEAL...
row()
{
	local ideal="${*:3}" choker chokew

	choker=$(portions "$2" choker $(($# - 2)))
	chokew=$(portions "$2" chokew $(($# - 2)))
	echo "$1, ${ideal// / \/ }, ${choker// / \/ }, ${chokew// / \/ }"
}

# verdict SCENARIO IDEAL...
verdict()
{
	local ours checks=() i ideal=("${@:2}")

	read -ra ours < <(portions "$1" choker ${#ideal[@]})
	for i in "${!ideal[@]}"; do
		checks+=("near(${ours[i]}, ${ideal[i]}, 3)")
	done
	holds "${checks[@]}"
}

unequal()
{
	local split

	for split in 15-75 75-15; do
		echo "${split/-/:} $(portions weights-$split choker 2) $(portions weights-$split chokew 2)"
	done
}

text()
{
	cat <<EOF
CHOKeR: classes of unequal size (\`\`weights\`\`)
---------------------------------------------

Figures 5 and 6: four classes with weights 1 2 3 4, then two with weights 1 2.

$({
	row "20 in each" weights-four 10 20 30 40
	row "15 and 75" weights-15-75 33.3 66.7
	row "75 and 15" weights-75-15 33.3 66.7
} | table Flows Weights choker chokew)

Expected of \`\`choker\`\`: within 3 points of the weights. With four classes this
$(verdict weights-four 10 20 30 40), and with the paper's 15 and 75 flows it \
$(verdict weights-15-75 33.3 66.7). With the counts
swapped it $(verdict weights-75-15 33.3 66.7): the heavy class has few flows, as in the
case of 10 flows above.

CHOKeW weights flows, not classes. Swapping the counts turns its shares around,
and hardly moves CHOKeR's.

$(image "The light class's part of the goodput when the flow counts are swapped")
EOF
}

plot()
{
	block unequal unequal
	cat <<'EOF'
set style data histograms
set xlabel 'flows of weight 1 : flows of weight 2'; set ylabel 'goodput of weight 1, %'
plot [-0.6:1.6] [0:100] $unequal using 2:xtic(1) title 'choker', '' using 4 title 'chokew', \
	100.0 / 3 lt 5 dt 2 title 'by the weights'
EOF
}
