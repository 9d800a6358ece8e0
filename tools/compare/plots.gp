# SPDX-License-Identifier: GPL-2.0
# The plots of the comparison, from the data that tools/compare/report writes.

set linetype 1 linecolor rgb "#0072b2" pointtype 7
set linetype 2 linecolor rgb "#e69f00" pointtype 5
set linetype 3 linecolor rgb "#009e73"
set linetype 4 linecolor rgb "#999999" pointtype 7
set border 3
set tics nomirror
set grid ytics linecolor rgb "#dddddd" linetype 1
set key noenhanced

set terminal svg size 900,720 font "sans,13" background "white"
set output "core.svg"
set multiplot layout 3,1
set lmargin 9
set style data histogram
set style histogram errorbars gap 2 linewidth 1
set style fill solid 0.85 border linecolor rgb "#333333"
set key top right horizontal
qdiscs = "auto fq_codel cake"
# Each qdisc has a mean, a least and a greatest value for three figures.
bars = "for [q = 1:3] 'core.dat' using first + 9 * (q - 1) : first + 9 * (q - 1) + 1 : " \
     . "first + 9 * (q - 1) + 2 : xtic(1) linetype q title word(qdiscs, q)"
set xrange [-0.6:6.6]
set yrange [0:*]
set ylabel "Floods, % of link"
first = 2
plot @bars
unset key
set ylabel "TCP goodput, %"
first = 5
plot @bars
set ylabel "Sparse flow's delay, ms"
set logscale y
set yrange [0.01:*]
first = 8
plot @bars
unset multiplot

unset logscale
set style data lines
set terminal svg size 900,520 font "sans,13" background "white"
set output "changes.svg"
set multiplot layout 2,3 columnsfirst
set lmargin 8
set xrange [0:12]
changes = "capacity onset pulses"
array titles = ["40, 4, then 40 Mbit/s", "Four floods from 4 to 8 s", "A flood that pulses"]
do for [i = 1:3] {
	data = word(changes, i) . ".dat"
	set title titles[i]
	unset xlabel
	set ylabel "Share, %"
	set yrange [0:125]
	set key top center horizontal samplen 1
	plot data using 1:2 linewidth 2 title "4 TCP", data using 1:3 linewidth 2 title "floods"
	unset title
	unset key
	set xlabel "Time, s"
	set ylabel "Delay, ms"
	set yrange [0:*]
	plot data using 1:4 linetype 3 linewidth 2
}
unset multiplot

set terminal svg size 900,720 font "sans,13" background "white"
set output "sweep.svg"
set multiplot layout 3,1
set style data points
set lmargin 9
set logscale x
set xrange [0.2:1100]
unset xlabel
set key above right horizontal
dots = "'simulated.dat' using 1:figure linetype 4 pointsize 0.35 title 'auto, simulated', " \
     . "'auto.dat' using 1:figure linetype 1 pointsize 0.7 title 'auto'"
peer = "'fq_codel.dat' using 1:figure linetype 2 pointsize 0.45 title 'fq_codel'"
set ylabel "Floods over fair share"
set logscale y
set yrange [*:*]
figure = 2
plot @dots, @peer
unset key
unset logscale y
set ylabel "Utilisation, %"
figure = 3
plot @dots, @peer
set ylabel "Median delay over target"
set xlabel "Link, Mbit/s"
set yrange [0:*]
figure = 4
plot @dots
unset multiplot
