# SPDX-License-Identifier: GPL-2.0
set terminal svg size 860,400 font 'sans,12' background 'white' noenhanced
set output 'cost.svg'
set title 'Instructions per arrival above pfifo, skb with a hash (cake-default is cut off)'
set key top center horizontal
set style data histogram
set style histogram clustered gap 1
set style fill solid noborder
set border 3
set grid ytics
set xtics rotate by -35 nomirror scale 0
set ytics nomirror
# cake's defaults would flatten all the others.
set yrange [0:3000]
set rmargin 10
plot 'cost.dat' using 2:xtic(1) title 'idle' linecolor '#9ecae1', \
	'' using 3 title 'steady' linecolor '#3182bd', \
	'' using 4 title 'flood' linecolor '#e6550d'
