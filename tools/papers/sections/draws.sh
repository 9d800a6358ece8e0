# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash

shares()
{
	local draws

	for draws in 1 2 3; do
		echo "$draws $(value draws-100 $draws flood share) $(value draws-30 $draws flood share)"
	done
}

text()
{
	local one two three

	one=$(raw draws-100 1 flood share)
	two=$(raw draws-100 2 flood share)
	three=$(raw draws-100 3 flood share)
	cat <<EOF
CHOKe: more draws (\`\`draws\`\`)
-----------------------------

Figure 8: the flood's share with \`\`mode multidrop\`\`. The text gives no values,
but says that a second draw helps and a third adds little.

$(shares | tr ' ' , | table Draws "min 100 max 200" "min 30 max 60")

Expected: a share that falls, and by less with the third draw. This
$(holds "$one > $two" "$two > $three" "$one - $two > $two - $three").

$(image "The flood's share with one, two and three draws")
EOF
}

plot()
{
	block shares shares
	cat <<'EOF'
set style data histograms; set xlabel 'draws'; set ylabel "flood's share, %"
plot [-0.6:2.6] [0:*] $shares using 2:xtic(1) title 'min 100 max 200', \
	'' using 3 title 'min 30 max 60', 100.0 / 33 lt 5 dt 2 title 'fair share'
EOF
}
