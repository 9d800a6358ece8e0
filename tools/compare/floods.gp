# SPDX-License-Identifier: GPL-2.0
# A flood's arrival under each qdisc, and TCP's share at each load, from the data
# that tools/compare/report writes.

set linetype 1 linecolor rgb "#0072b2" linewidth 2
set linetype 2 linecolor rgb "#d55e00" linewidth 2
set border 3
set tics nomirror
set terminal svg size 900,300 font "sans,13" background "white"
set output "arrival.svg"
set multiplot layout 1,3
set style data lines
set xrange [0:12]
set yrange [0:105]
set xlabel "Time, s"
set ylabel "Share of the link, %"
unset key
do for [qdisc in "auto fq_codel cake"] {
	set title qdisc eq "auto" ? "choke_family mode auto" : qdisc noenhanced
	data = "arrival-" . qdisc . ".dat"
	plot data using 1:2 title "TCP", data using 1:3 title "flood"
	set ylabel " "
	set key center right samplen 1
}
unset multiplot

set terminal svg size 640,320 font "sans,13" background "white"
set output "band.svg"
unset title
set style data linespoints
set xrange [0.65:2.05]
set xlabel "The flood's load, as a multiple of the link"
set ylabel "TCP's share of the link, %"
set key center right samplen 2
plot "band-auto.dat" title "default" linetype 1 pointtype 7, \
     "band-lowered.dat" title "flood_load 0.8" noenhanced linetype 1 dashtype 2 pointtype 6, \
     "band-cake.dat" title "cake" linetype 2 pointtype 5
