# SPDX-License-Identifier: GPL-2.0
# The table and the targets of household.scenario, whose results are under household.

include "tables";

def class_groups: {
	"diffserv4": ["bulk", "plain", "video", "voice"],
	"diffserv4-unshaped": ["bulk", "plain", "video", "voice"],
	"borrowing": ["bulk", "video", "voice"],
	"diffserv8": ["bulk", "plain", "voice"],
	"precedence": ["plain", "cs5", "cs6", "cs7"],
	"both-ends": ["a", "b", "c", "d"]
};

# The flow under its share, in each scenario that has one.
def light_flows: {
	"video": "video", "video-far": "video", "frames": "video", "bursts": "burst",
	"game": "game", "tv": "tv", "marked-call": "call", "marked-flood": "call"
};

def household_figures:
	(light_flows | to_entries[]
	 | [.key, "\(.value): median / 99% ms / lost %",
	    "\(.value) \("delay_p50", "delay_p99", "loss")"]),
	(class_groups | to_entries[]
	 | [.key, "share %: \(.value | join(" / "))", "\(.value[]) share"]);

def household: .household | figure_table(household_figures);

def household_targets:
	.household
	| . as $runs
	| def cakes($name; $group; $metric): $runs | run($name; "cake") | mean($group; $metric);
	  ((light_flows | to_entries[]) as {key: $name, value: $group}
	   | target($name; "\($group) lost %"; $group; "loss"; null; 1; 2),
	     target($name; "median delay, ms"; $group; "delay_p50";
		    null; cakes($name; $group; "delay_p50") + 1; 1),
	     target($name; "99% delay, ms"; $group; "delay_p99";
		    null; cakes($name; $group; "delay_p99") + 2; 1)),
	  ((class_groups | to_entries[]) as {key: $name, value: $groups} | $groups[] as $group
	   | cakes($name; $group; "share") as $share
	   | target($name; "\($group) share %"; $group; "share"; $share - 5; $share + 5; 1));
