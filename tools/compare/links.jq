# SPDX-License-Identifier: GPL-2.0
# The table and the targets of links.scenario, whose results are under links.

include "tables";

def batching: "ring", "completion-10", "completion-40";
def two_way: "both-20-2", "both-50-10", "both-20-0.5";
def slow: "slow-256", "slow-700", "slow-2000";
def bursty: "game-stream", "video-call", "two-bursts";

# scenario, what to show, and its figures as "subject metric"
def link_figures:
	((batching, "no-hash", "stale-hash")
	 | [., "TCP goodput / flood share %", "bulk goodput", "flood share"]),
	(two_way | [., "goodput % down / up", "download goodput", "upload goodput"],
		   [., "delay up, ms", "reverse-probe delay_p50"]),
	(slow | [., "link used %", "link utilisation"]),
	(bursty | [., "video lost %", "video loss"]),
	["false-burst", "call's loss % / longest delay, ms", "call loss", "call delay_max"],
	["hundred", "Jain index of 100 CUBIC flows", "bulk jain"];

def links: .links | figure_table(link_figures);

# Three frames' time, in ms.
def slow_target: 3 * 1514 * 8 / (ltrimstr("slow-") | tonumber);

def link_targets:
	.links
	| (batching as $name
	   | target($name; "TCP goodput %"; "bulk"; "goodput";
		    0.9 * (run($name; "fq_codel") | mean("bulk"; "goodput")); null; 1)),
	  (("auto", "choke") as $qdisc
	   | (run("no-hash"; $qdisc) | mean("bulk"; "goodput")) as $goodput
	   | map(select(.qdisc == $qdisc) | .qdisc = "auto")
	   | target("stale-hash"; "TCP goodput %, \($qdisc)"; "bulk"; "goodput";
		    $goodput - 3; $goodput + 3; 1)),
	  (two_way as $name | ("download", "upload") as $group
	   # Out of reach; line-results.txt says why.
	   | select([$name, $group] != ["both-20-0.5", "upload"])
	   | target($name; "\($group) goodput %"; $group; "goodput";
		    0.85 * (run($name; "cake") | mean($group; "goodput")); null; 1)),
	  (slow as $name
	   | target($name; "median delay, ms"; "probe"; "delay_p50";
		    null; 1.3 * ($name | slow_target); 1),
	     target($name; "link used %"; "link"; "utilisation"; 93; null; 1)),
	  (bursty as $name | target($name; "video lost %"; "video"; "loss"; null; 0.5; 2)),
	  target("false-burst"; "call lost %"; "call"; "loss"; null; 0.5; 2),
	  target("hundred"; "Jain index"; "bulk"; "jain"; 0.95; null; 3);
