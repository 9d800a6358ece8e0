# SPDX-License-Identifier: GPL-2.0
#
# Turn the lines of tools/bench/measure into reStructuredText tables, and write
# cost.dat for the plot. A file's suffix gives its unit. Exits with 1 if a
# pass mark is missed.

# Ceilings that are out of reach, and fail no run. results.rst says why.
BEGIN {
	out_of_reach["auto, flood"]
	out_of_reach["auto, swarm"]
	out_of_reach["auto, flows=100000"]
	out_of_reach["auto, growth flows=100000"]
	out_of_reach["auto-at-target, steady"]
	out_of_reach["auto-at-target, flood"]
	out_of_reach["auto-both, steady"]
	out_of_reach["auto-both, steady-nohash"]
	out_of_reach["auto-both, flood"]
}

{
	unit = FILENAME ~ /\.ns$/ ? "ns" : "instructions"
	key = unit SUBSEP $1 SUBSEP $2 SUBSEP $3
	if (!((unit, $1, $2) in listed))
		names[unit, $1] = names[unit, $1] " " $2
	listed[unit, $1, $2] = 1
	if (!(key in count))
		order[unit, $1, ++lines[unit, $1]] = $2 " " $3
	sample[key, ++count[key]] = $4
	second[key] = $5
	third[key] = $6
	fourth[key] = $7
	if ($1 != "offloads" && $7 && $2 !~ /^(in-tree-choke|pfifo|red|sfb|pie|fq_codel|cake.*)$/)
		wrote_globals = wrote_globals " " $2
}

# The sample that has the fraction q of the others below it.
function quantile(unit, part, name, load, q,	key, n, i, j, sorted) {
	key = unit SUBSEP part SUBSEP name SUBSEP load
	n = count[key]
	for (i = 1; i <= n; i++) {
		for (j = i; j > 1 && sorted[j - 1] > sample[key, i] + 0; j--)
			sorted[j] = sorted[j - 1]
		sorted[j] = sample[key, i] + 0
	}
	return sorted[1 + int(q * (n - 1) + 0.5)]
}

function median(unit, part, name, load) {
	return quantile(unit, part, name, load, 0.5) / 1000
}

function spread(part, name, load) {
	return (quantile("ns", part, name, load, 0.8) - \
		quantile("ns", part, name, load, 0.2)) / 2000
}

function above(unit, name, load) {
	return median(unit, "cost", name, load) - median(unit, "cost", "pfifo", load)
}

function row(text) {
	rows[++row_count] = text
}

function print_table(title,	i, j, n, cells, width, line, rule, dashes) {
	for (i = 1; i <= row_count; i++)
		for (j = n = split(rows[i], cells, "|"); j; j--)
			if (length(cells[j]) > width[j])
				width[j] = length(cells[j])
	for (j = 1; j <= n; j++) {
		dashes = sprintf("%" width[j] "s", "")
		gsub(/ /, "=", dashes)
		rule = rule (j > 1 ? "  " : "") dashes
	}

	printf "%s:\n\n%s\n", title, rule
	for (i = 1; i <= row_count; i++) {
		split(rows[i], cells, "|")
		line = sprintf("%-" width[1] "s", cells[1])
		for (j = 2; j <= n; j++)
			line = line sprintf("  %" width[j] "s", cells[j])
		print line (i == 1 || i == row_count ? "\n" rule : "")
	}
	print ""
	row_count = 0
}

function cost_cell(unit, name, load,	value) {
	value = name == "pfifo" ? median(unit, "cost", name, load) : above(unit, name, load)
	if (unit == "ns")
		return sprintf("%.1f +-%.1f", value, spread("cost", name, load))
	return sprintf("%.0f", value)
}

function cost_table(unit, what, loads,	qdiscs, columns, n, m, i, j, text) {
	n = split(names[unit, "cost"], qdiscs)
	m = split(loads, columns)
	if (!n || !count[unit, "cost", "pfifo", columns[1]])
		return

	text = "qdisc"
	for (j = 1; j <= m; j++)
		text = text "|" columns[j]
	row(text)
	for (i = 1; i <= n; i++) {
		if (!count[unit, "cost", qdiscs[i], columns[1]])
			continue
		text = qdiscs[i] (qdiscs[i] == "pfifo" ? " (whole)" : "")
		for (j = 1; j <= m; j++)
			text = text "|" cost_cell(unit, qdiscs[i], columns[j])
		row(text)
	}
	print_table("Cost per arrival above pfifo " what ", in " unit)
}

function fail(text) {
	failures = failures "FAILED: " text "\n"
}

# A ratio over its ceiling fails the run. Nanoseconds vary, so they have none.
function ratio_row(unit, ours, theirs, load, ratio, aim, ceiling,	waived) {
	waived = ceiling && (ours ", " load) in out_of_reach
	if (ceiling && ratio > ceiling && !waived)
		fail(sprintf("%s, %s: %.3f times %s is over the ceiling of %.2f",
			     ours, load, ratio, theirs, ceiling))
	row(sprintf("%s|%s|%s|%.3f|%.2f|%s", ours, theirs, load (unit == "ns" ? ", in ns" : ""),
		    ratio, aim, ceiling ? sprintf(waived ? "(%.2f)" : "%.2f", ceiling) : "none"))
}

function cost_ratio(unit, ours, theirs, load, aim, ceiling) {
	if (count[unit, "cost", ours, load] && count[unit, "cost", theirs, load])
		ratio_row(unit, ours, theirs, load,
			  above(unit, ours, load) / above(unit, theirs, load), aim, ceiling)
}

function whole_ratio(part, ours, theirs, load, aim, ceiling,	unit) {
	unit = "instructions"
	if (count[unit, part, ours, load] && count[unit, part, theirs, load])
		ratio_row(unit, ours, theirs, part " " load,
			  median(unit, part, ours, load) / median(unit, part, theirs, load),
			  aim, ceiling)
}

function growth_ratio(name, load,	unit, base) {
	unit = "instructions"
	base = "queue=100"
	if (count[unit, "growth", name, load])
		ratio_row(unit, name, base, load, median(unit, "growth", name, load) / \
			  median(unit, "growth", name, base), 1.1, 1.1)
}

function ratio_table(	loads, modes, i, n) {
	row("ours|against|load|ratio|aim|ceiling")
	split("steady flood", loads)
	for (i = 1; i <= 2; i++) {
		cost_ratio("instructions", "choke", "in-tree-choke", loads[i], 0.2, 0.25)
		cost_ratio("instructions", "choke", "in-tree-choke", loads[i] "-nohash", 0.5, 0.5)
		cost_ratio("ns", "choke", "in-tree-choke", loads[i], 0.33)
		cost_ratio("instructions", "auto-at-target", "fq_codel", loads[i], 0.5, 0.65)
		cost_ratio("instructions", "auto", "fq_codel", loads[i], 0.5, 0.65)
		cost_ratio("instructions", "auto-both", "cake-rate", loads[i], 0.35, 0.35)
		cost_ratio("instructions", "auto-both", "cake-rate", loads[i] "-nohash", 0.2, 0.2)
		cost_ratio("instructions", "auto-as-cake", "cake-default", loads[i], 0.4, 0.4)
		cost_ratio("instructions", "auto-as-cake", "cake-default", loads[i] "-nohash", 0.4, 0.4)
		cost_ratio("ns", "auto-both", "cake-rate", loads[i], 0.5)
	}
	cost_ratio("instructions", "auto-as-cake", "cake-default", "hosts", 0.4, 0.4)
	cost_ratio("instructions", "auto", "fq_codel", "onset", 1, 1)
	cost_ratio("instructions", "auto", "fq_codel", "swarm", 0.5, 0.5)
	cost_ratio("instructions", "auto", "fq_codel", "swarm-nohash", 0.5, 0.5)
	n = split("choke multidrop selfadjust front back choker chokew ward", modes)
	for (i = 1; i <= n; i++)
		cost_ratio("instructions", modes[i], "red", "idle", 1)
	split("100mbit 1000mbit", loads)
	for (i = 1; i <= 2; i++) {
		whole_ratio("shaped", "auto-both", "cake-rate", loads[i], 1, 1)
		whole_ratio("shaped", "auto-both", "htb-fq_codel", loads[i], 1, 1)
	}
	split("600mbit 1000mbit", loads)
	for (i = 1; i <= 2; i++) {
		whole_ratio("offloads", "auto", "cake-default", loads[i], 0.25, 0.25)
		whole_ratio("offloads", "auto", "cake-no-split", loads[i], 0.75, 0.75)
		whole_ratio("offloads", "auto-as-cake", "cake-default", loads[i], 0.25, 0.25)
		whole_ratio("offloads", "auto-as-cake", "cake-no-split", loads[i], 0.75, 0.75)
	}
	whole_ratio("memory", "auto-as-cake", "cake-default", "default", 0.5, 0.5)
	whole_ratio("growth", "auto", "fq_codel", "flows=100000", 1, 1)
	whole_ratio("forward", "auto", "fq_codel", "64B", 1.01, 1.01)
	whole_ratio("forward", "auto-nosignatures", "fq_codel", "64B", 1.01, 1.01)
	split("choke auto", modes)
	for (i = 1; i <= 2; i++) {
		growth_ratio(modes[i], "queue=100000")
		growth_ratio(modes[i], "flows=100000")
	}
	if (row_count > 1)
		print_table("Ratios to the peers")
	row_count = 0
}

function list_cells(part, name, load,	key, value) {
	key = "instructions" SUBSEP part SUBSEP name SUBSEP load
	value = sample[key, 1]
	if (part == "growth")
		return sprintf("%s|%.0f|%d|%.1f%%", load, value / 1000, second[key], third[key] / 10)
	if (part == "shaped")
		return sprintf("%s|%.0f|%.1f%%", load, value / 1000, third[key] / 10)
	if (part == "worst")
		return value "|" second[key] "|" third[key]
	if (part == "offloads")
		return sprintf("%s|%.1f%%|%.1f%%|%.3f|%.2f", load, value, second[key], third[key],
			       fourth[key])
	if (part == "flood")
		return sprintf("%s|%.0f|%.0f", load, value / 1000, 1e12 / value) \
		       (count["ns", part, name, load] ? \
			sprintf("|%.0f", 1e9 / median("ns", part, name, load)) : "")
	if (part != "forward")
		return load "|" value
	if (!count["ns", part, name, load])
		return sprintf("%.0f", value / 1000)

	return sprintf("%.0f|%.2f (%.2f to %.2f)", value / 1000,
		       1000 / median("ns", part, name, load),
		       1e6 / quantile("ns", part, name, load, 0.8),
		       1e6 / quantile("ns", part, name, load, 0.2))
}

function list_table(part, title, heading,	i, words) {
	if (!lines["instructions", part])
		return

	row(heading)
	for (i = 1; i <= lines["instructions", part]; i++) {
		split(order["instructions", part, i], words)
		if (words[1] != "warm-up")
			row(words[1] "|" list_cells(part, words[1], words[2]))
	}
	print_table(title)
}

# The fields of the part's line number i go to figures, from 1 on.
function read_line(part, i, figures,	words, key) {
	split(order["instructions", part, i], words)
	key = "instructions" SUBSEP part SUBSEP words[1] SUBSEP words[2]
	split(sample[key, 1] " " second[key] " " third[key] " " fourth[key], figures)
	return words[1] ", " words[2]
}

function check_worst(	i, run, figures) {
	for (i = 1; i <= lines["instructions", "worst"]; i++) {
		run = read_line("worst", i, figures)
		if (run ~ /^auto/ && (figures[1] > 10000 || figures[2] > 10000))
			fail(run ": a call takes over 10,000 instructions")
		if (run ~ /^auto-full/ && figures[3] < 10240)
			fail(run ": the ring was never full")
	}
}

function check_offloads(	i, run, figures) {
	for (i = 1; i <= lines["instructions", "offloads"]; i++) {
		run = read_line("offloads", i, figures)
		if (run !~ /^auto/)
			continue
		if (figures[2] <= 93)
			fail(run ": goodput is not over 93%")
		if (figures[3] <= 0.95)
			fail(run ": Jain's index is not over 0.95")
		if (figures[4] == "" || figures[4] >= 1)
			fail(run ": the probe's 99th percentile is not under 1 ms")
	}
}

function write_plot_data(	qdiscs, n, i) {
	n = split(names["instructions", "cost"], qdiscs)
	for (i = 2; i <= n; i++)
		print qdiscs[i], above("instructions", qdiscs[i], "idle"),
		      above("instructions", qdiscs[i], "steady"),
		      above("instructions", qdiscs[i], "flood") >"cost.dat"
}

END {
	cost_table("instructions", "with 64 flows", "idle steady flood idle-nohash steady-nohash flood-nohash")
	cost_table("instructions", "with other packets", "hosts small ipv6 cold")
	cost_table("instructions", "under other floods", "onset swarm swarm-nohash")
	cost_table("ns", "at native speed", "steady flood steady-nohash cold")
	ratio_table()
	list_table("growth", "Whole cost per arrival as things grow",
		   "mode|load|instructions|queue|dropped")
	list_table("worst", "Slowest single call, in instructions", "qdisc|enqueue|dequeue|queue")
	check_worst()
	list_table("resize", "A change of limit, in instructions under the lock",
		   "job|packets|instructions")
	list_table("forward", "Routing 64-byte packets through veth",
		   "qdisc|instructions" \
		   (lines["ns", "forward"] ? "|million packets per CPU second" : ""))
	list_table("shaped", "Routing 1500-byte packets through a congested shaper",
		   "qdisc|rate|instructions per packet sent|sent")
	list_table("flood", "Routing and dropping a flood of 64-byte packets",
		   "qdisc|flows|instructions|packets per 10^9 instructions" \
		   (lines["ns", "flood"] ? "|per CPU second" : ""))
	list_table("offloads", "Five TCP flows with offloads on",
		   "qdisc|rate|CPU|goodput|Jain's index|probe's p99, ms")
	check_offloads()
	list_table("memory", "Memory per qdisc", "qdisc|limit|bytes")
	write_plot_data()
	if (wrote_globals)
		fail("the module wrote to its global data under" wrote_globals)
	printf "%s", failures
	exit failures != ""
}
