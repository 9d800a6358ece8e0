# SPDX-License-Identifier: GPL-2.0
# The tables of the comparison, as rows of cells. The input is an object that
# holds choke-experiment's JSON under core, cases, sweep and simulated.

def fixed($digits):
	if . == null then "" else
		(. * pow(10; $digits) | round | tostring) as $all
		| (("0" * ($digits + 1 - ($all | length)) // "") + $all) as $text
		| if $digits == 0 then $text else $text[:-$digits] + "." + $text[-$digits:] end
	end;

def run($scenario; $qdisc): first(.[] | select(.scenario == $scenario and .qdisc == $qdisc));
def mean($subject; $metric): .metrics[$subject][$metric].mean;

def spread($digits):
	if . == null then ""
	elif (.min | fixed($digits)) == (.max | fixed($digits)) then .mean | fixed($digits)
	else "\(.mean | fixed($digits)) (\(.min | fixed($digits))-\(.max | fixed($digits)))" end;

def core_scenarios: "flood", "far", "swarm", "paper", "lone", "crowd", "rivals";
def fair_percent: {flood: 20, far: 20, swarm: (100 / 3), paper: (100 / 33)}[.];

def core:
	["Scenario", "Qdisc", "Flood %", "TCP goodput %", "Jain", "Delay ms", "99% ms"],
	(core_scenarios as $scenario | ("auto", "fq_codel", "cake", "choke") as $qdisc
	 | .core | run($scenario; $qdisc) | .metrics
	 | [$scenario, $qdisc, (.udp.share | spread(1)), (.tcp.goodput | spread(1)),
	    (.tcp.jain.mean | fixed(3)), (.probe.delay_p50.mean | fixed(1)),
	    (.probe.delay_p99.mean | fixed(1))]);

# A target must hold in every run. Its bounds come from the peers' means.
def target($scenario; $what; $subject; $metric; $least; $most; $digits):
	run($scenario; "auto").metrics[$subject][$metric] as $figure
	| [$scenario, $what,
	   if $most == null then "at least \($least | fixed($digits))"
	   elif $least == null then "at most \($most | fixed($digits))"
	   else "\($least | fixed($digits)) to \($most | fixed($digits))" end,
	   ($figure | spread($digits)),
	   if $figure and $figure.min >= ($least // 0) and $figure.max <= ($most // infinite)
	   then "met" else "MISSED" end];

def target_heading: ["Scenario", "Figure", "Target", "Measured", "Result"];

def targets:
	target_heading,
	(.core
	 | (("flood", "far", "swarm") as $name
	    | target($name; "flood %"; "udp"; "share"; null; 1.25 * ($name | fair_percent); 1),
	      target($name; "TCP goodput %"; "tcp"; "goodput";
		     0.95 * (run($name; "fq_codel") | mean("tcp"; "goodput")); null; 1),
	      target($name; "median delay, ms"; "probe"; "delay_p50"; null; 7; 1),
	      target($name; "99% delay, ms"; "probe"; "delay_p99"; null; 20; 1)),
	   target("paper"; "flood %"; "udp"; "share";
		  ("paper" | fair_percent) / 3; ("paper" | fair_percent) * 1.5; 1),
	   target("paper"; "TCP goodput %"; "tcp"; "goodput"; 88; null; 1),
	   target("paper"; "median delay, ms"; "probe"; "delay_p50";
		  null; (run("paper"; "choke") | mean("probe"; "delay_p50")) / 5; 1),
	   target("lone"; "TCP goodput %"; "tcp"; "goodput";
		  [90, (run("lone"; "fq_codel") | mean("tcp"; "goodput"))] | max; null; 1),
	   target("crowd"; "Jain index"; "tcp"; "jain"; 0.97; null; 3),
	   target("crowd"; "median delay, ms"; "probe"; "delay_p50"; null; 10; 1),
	   target("rivals"; "CUBIC goodput %"; "cubic"; "goodput"; 42; null; 1),
	   target("rivals"; "BBR goodput %"; "bbr"; "goodput"; 42; null; 1));

# scenario, what to show, and its figures as "subject metric"
def case_figures:
	["ecn", "share %: 4 ECN flows / flood / ECT flood", "bulk share", "plain share", "ect share"],
	["ecn", "TCP marked / lost %", "bulk marked", "bulk loss"],
	["ecn-only", "8 ECN flows marked / lost / goodput %",
	 "bulk marked", "bulk loss", "bulk goodput"],
	["half-share", "loss % of Poisson flows at 45% of a share", "light loss"],
	["collisions", "1,000 light flows beside 10 floods: loss %", "light loss"],
	["collisions", "least / greatest flood goodput %", "flood flow_min", "flood flow_max"],
	["weights", "share % at 1:2:3 of 5 floods / 20 TCP / 1 TCP",
	 "first share", "second share", "third share"],
	["idle-class", "share % at 1:3:100, the third idle", "first share", "second share"],
	["sizes", "share %: 64 B flood / 9,000 B flood / 2 TCP",
	 "small share", "jumbo share", "bulk share"],
	["gso", "share %: 3 TCP with unsplit GSO / flood", "bulk share", "flood share"],
	["round-trips", "share %: 2 TCP at 10 ms / 2 at 100 ms", "near share", "far share"],
	["gigabit", "share %: 4 TCP / flood", "bulk share", "flood share"],
	["silence", "share % 2 s after 2 idle minutes: 4 TCP / flood", "bulk share", "flood share"],
	["transfers", "30 KB beside a flood: median / 99% ms",
	 "short completion_p50", "short completion_p99"],
	["changing-port", "share %: 4 TCP / flood", "bulk share", "flood share"],
	["changing-port", "longest queue, packets", "link queue_max"],
	["changing-source", "share %: 4 TCP / flood", "bulk share", "flood share"];

def figure_table(figures):
	["Scenario", "Qdisc", "Figures", "Measured", "Delay ms"],
	(figures as $row | .[] | select(.scenario == $row[0])
	 | [.scenario, .qdisc, $row[1],
	    ([($row[2:][] / " ") as [$subject, $metric]
	      | mean($subject; $metric) | fixed({loss: 2, jain: 3}[$metric] // 1)]
	     | join(" / ")),
	    (mean("probe"; "delay_p50") | fixed(1))]);

def cases: .cases | figure_table(case_figures);

# A random scenario's name holds its parameters.
def sample:
	(.scenario / "_") as $name | ($name[1:] | map(tonumber))
	as [$kbit, $rtt, $flows, $size, $floods, $flood_size]
	| ([$size, if $floods > 0 then $flood_size else 0 end] | max) as $longest
	| ([5, 3 * 8 * ($longest + 14) / $kbit] | max) as $target
	| {
		scenario, $kbit,
		text: ("\($kbit / 1000 | fixed(1)) Mbit/s, \($rtt) ms, \($flows) \($name[0]) (\($size) B)"
		       + if $floods > 0 then ", \($floods) UDP (\($flood_size) B)" else "" end),
		flood: (if $floods > 0 then
			mean("flood"; "share") / 100 * ($flows + $floods + 0.4) / $floods
			else null end),
		flood_percent: (if $floods > 0 then mean("flood"; "share") else null end),
		utilisation: mean("link"; "utilisation"),
		jain: mean("bulk"; "jain"),
		loss: mean("light"; "loss"),
		delay: (mean("light"; "delay_p50") | if . then . / $target else null end),
		tail: (mean("light"; "delay_p99") | if . then . / $target else null end),
	};

def samples($qdisc): map(select(.qdisc == $qdisc) | sample);

# key, title, and the direction in which it gets worse
def measures:
	["flood", "Floods over their fair share", 1],
	["utilisation", "Utilisation %", -1],
	["jain", "Jain index of TCP", -1],
	["loss", "Light flow's loss %", 1],
	["delay", "Median delay over target", 1],
	["tail", "99% delay over target", 1];

def ranked($key; $worse): map(select(.[$key] != null)) | sort_by(.[$key] * $worse);

def quantiles($key; $worse):
	ranked($key; $worse) as $all
	| (0.5, 0.9, 1) as $part | $all[(($all | length) - 1) * $part | round][$key] | fixed(2);

def summary($qdiscs):
	["Figure", "Qdisc", "Scenarios", "Median", "9 in 10", "Worst"],
	(measures as [$key, $title, $worse] | $qdiscs[] as $qdisc
	 | select($qdisc == "auto" or ($key != "delay" and $key != "tail"))
	 | [$title, $qdisc,
	    (samples($qdisc) | (ranked($key; $worse) | length), quantiles($key; $worse))]);

def worst:
	["Scenario", "Flood / fair", "Flood %", "Used %", "Jain", "Loss %", "Delay", "99%"],
	(samples("auto") as $all
	 | [measures as [$key, $title, $worse] | $all | ranked($key; $worse)[-1]] | unique[]
	 | [.text, (.flood | fixed(2)), (.flood_percent, .utilisation | fixed(1)),
	    (.jain, .loss | fixed(2)), (.delay, .tail | fixed(1))]);

def sweep: .sweep | summary(["auto", "fq_codel"]);
def sweep_worst: .sweep | worst;
def simulated: .simulated | summary(["auto"]);
def simulated_worst: .simulated | worst;

# Data for plots.gp.
def core_data:
	core_scenarios as $scenario | .core
	| [$scenario, (("auto", "fq_codel", "cake") as $qdisc | run($scenario; $qdisc).metrics
		       | (.udp.share, .tcp.goodput, .probe.delay_p50) | (.mean, .min, .max) | . // "NaN")];

def series_data($scenario):
	.cases | run($scenario; "auto").runs[0].series as $series
	| range($series.bulk.share.values | length) as $bin
	| [($bin + 0.5) * $series.bulk.share.step,
	   (($series.bulk.share, $series.flood.share, $series.probe.delay) | .values[$bin] // "NaN")];

def sweep_data($suite; $qdisc):
	.[$suite] | samples($qdisc)[] | [.kbit / 1000, .flood // "NaN", .utilisation, .delay // "NaN"];
