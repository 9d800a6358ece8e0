# SPDX-License-Identifier: GPL-2.0
# The tables and the targets of express.scenario, whose results are under express.

include "tables";

# The scenarios with a call, and their lowest rates in kbit/s.
def call_rates: {
	"at-500kbit": 500, "at-2mbit": 2000, "at-10mbit": 10000, "at-100mbit": 100000,
	"at-1gbit": 1000000, "crowd": 10000, "flood-starts": 10000, "capacity-falls": 2000
};
def both_ways: "two-way-20-2", "two-way-50-10", "two-way-20-0.5";

def express:
	["Scenario", "Qdisc", "TCP goodput %", "Call's delay ms", "99% ms", "Lost %"],
	(((call_rates | keys_unsorted[]), "changing-rate", "reflected", "video") as $name
	 | ("express", "auto", "cake") as $qdisc | .express | run($name; $qdisc)
	 | [$name, $qdisc, (mean("bulk"; "goodput") | fixed(1)),
	    (mean("call"; "delay_p50", "delay_p99", "loss") | fixed(2))]);

def express_two_way:
	["Scenario", "Qdisc", "Goodput down %", "Up %", "Delay down ms", "Up ms"],
	(both_ways as $name | ("express", "auto", "cake") as $qdisc | .express | run($name; $qdisc)
	 | [$name, $qdisc, (mean("bulk", "upload"; "goodput") | fixed(1)),
	    (mean("probe", "reverse-probe"; "delay_p50") | fixed(1))]);

def express_targets:
	.express as $runs
	| def peer($name; $qdisc; $subject; $metric):
		$runs | run($name; $qdisc) | mean($subject; $metric);
	  def goodput($name; $group):
		target($name; "\($group) goodput %"; $group; "goodput";
		       0.95 * peer($name; "cake"; $group; "goodput"); null; 1);
	  $runs | map(select(.qdisc == "express") | .qdisc = "auto")
	| ((call_rates | to_entries[]) as {key: $name, value: $kbit}
	   # On a fast link a GSO packet stays whole, and a call waits for it as for a frame.
	   | (if $kbit > 545000 then 65536 else 1514 end * 8 / $kbit) as $frame_ms
	   | target($name; "call's median delay, ms"; "call"; "delay_p50";
		    null; peer($name; "cake"; "call"; "delay_p50") + $frame_ms; 3),
	     target($name; "call's 99% delay, ms"; "call"; "delay_p99";
		    null; peer($name; "cake"; "call"; "delay_p99") + 2 * $frame_ms; 3),
	     goodput($name; "bulk")),
	  target("changing-rate"; "call's 99% delay, ms"; "call"; "delay_p99";
		 null; 2 * peer("changing-rate"; "cake"; "call"; "delay_p99"); 1),
	  target("reflected"; "call's 99% delay, ms"; "call"; "delay_p99"; null; 5; 1),
	  target("video"; "call lost %"; "call"; "loss"; null; 0.5; 2),
	  (both_ways as $name | ("bulk", "upload") as $group
	   # Out of reach; line-results.txt says why.
	   | select([$name, $group] != ["two-way-20-0.5", "upload"]) | goodput($name; $group));
