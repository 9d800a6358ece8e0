# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

# outcome SCENARIO QDISC
outcome()
{
	echo "$(value "$@" class1 goodput) $(value "$@" class2 goodput) $(value "$@" floods share)"
}

# outcomes QDISC
outcomes()
{
	local floods

	for floods in 1 4 10; do
		echo "$floods $(outcome protection-$floods "$1")"
	done
}

text()
{
	cat <<EOF
CHOKeR: floods (\`\`protection\`\`)
-------------------------------

Figure 7: floods of 10 Mbit/s beside two classes of 25 flows, with
\`\`weights 1 2\`\`. The paper finds the floods near zero and each class's TCP
steady. It does not give the floods' class; here it is class 2.

$({
	outcomes choker | sed 's/^/choker /'
	outcomes chokew | sed 's/^/chokew /'
} | tr ' ' , | table Mode Floods "Class 1 goodput" "Class 2 goodput" "Floods' share")

For TCP in the floods' own class, the paper's claim
$(holds "$(raw protection-4 choker class2 goodput) > 50"). Flood packets fill the tail of the queue before they are
matched, so their class is always over its share. Each flood arrival then evicts
the class's TCP packets too. CHOKeW has no class match, and protects both classes.

In a control with four floods in a third class, \`\`choker\`\` gives the TCP classes
$(value protection-control choker class1 goodput) and \
$(value protection-control choker class2 goodput)%, and the floods \
$(value protection-control choker floods share)%. With \`\`choker\`\`, keep untrusted traffic in a class
of its own.

$(image "Goodput of each class, and the floods' share")
EOF
}

plot()
{
	block choker outcomes choker
	block chokew outcomes chokew
	cat <<'EOF'
set multiplot layout 1,2
set style data histograms; set xlabel 'floods in class 2'; set ylabel '% of the link'
do for [mode in 'choker chokew'] {
	set title mode
	plot [-0.6:2.6] [0:100] '$'.mode using 2:xtic(1) title 'class 1 TCP', \
		'' using 3 title 'class 2 TCP', '' using 4 title 'floods'
}
unset multiplot
EOF
}
