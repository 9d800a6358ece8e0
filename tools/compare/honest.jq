# SPDX-License-Identifier: GPL-2.0
# Honest traffic beside cake, for flood-results.txt. A group is named KIND_FLOWS_DEMAND,
# with its demand in thousandths of the link.

include "tables";

def groups:
	[.metrics | keys_unsorted[] | (. / "_") as $words | select($words | length == 3)
	 | {name: ., kind: $words[0], flows: ($words[1] | tonumber),
	    demand: ($words[2] | tonumber / 10)}];

# Adds each group's max-min fair share: the lightest flows are satisfied first.
def with_fair_shares:
	sort_by(.demand / .flows)
	| foreach .[] as $group ({left: 100, flows: (map(.flows) | add)};
		.fair = ([$group.demand, .left * $group.flows / .flows] | min)
		| .left -= .fair | .flows -= $group.flows;
		$group + {fair});

# Each group of a run of auto, beside the run of cake among $runs. Retransmissions
# must not flatter either, so the two are compared by goodput.
def outcomes($runs):
	. as $auto | ($runs | run($auto.scenario; "cake")) as $cake
	| groups | with_fair_shares | .name as $name
	| . + {
		scenario: $auto.scenario,
		share: ($auto | mean($name; "share")),
		cake: ($cake | mean($name; "share")),
		jain: (if .demand == 100 and .flows > 1 then $auto | mean($name; "jain") else null end),
		due: ([($auto | mean($name; "share")) / .fair,
		       ($auto | mean($name; "goodput")) / ([$cake | mean($name; "goodput"), 1e-9] | max)]
		      | 100 * max),
	};

def honest_outcomes($suite): .honest as $runs | .[$suite][] | select(.qdisc == "auto") | outcomes($runs);
def mix_outcomes: .mixes as $runs | $runs[] | select(.qdisc == "auto") | outcomes($runs);

def honest:
	["Case", "Traffic", "Fair", "cake", "auto", "IPv6", "Jain", "Of its due %"],
	([[honest_outcomes("honest")], [honest_outcomes("honest6")]] | transpose[]
	 | (map(.jain) | min) as $jain | (map(.due) | min) as $due | .[1].share as $ipv6 | .[0]
	 | [.scenario, "\(.flows) \(.kind)", (.fair, .cake, .share, $ipv6 | fixed(1)),
	    ($jain | fixed(2)), ($due | fixed(0))]);

def mixes:
	["Traffic", "Mixes", "Least of its due %", "In mix", "Least Jain index"],
	([mix_outcomes] | group_by(.kind)[] | min_by(.due) as $worst
	 | [$worst.kind, length, ($worst.due | fixed(0)), $worst.scenario,
	    (map(.jain | values) | min | fixed(2))]);

def least_target($name; $what; $least; $digits):
	[$name, $what, "at least \($least | fixed($digits))", fixed($digits),
	 if . >= $least then "met" else "MISSED" end];

# Out of reach; flood-results.txt says why. A mix's name holds its kbit/s and its round trip.
def lives_on_timeouts:
	(.scenario / "_" | .[1:] | map(tonumber)) as [$kbit, $ms]
	| $kbit and .flows == 1 and .demand == 100 and .fair / 100 * $kbit * $ms < 8 * 1500;

def honest_targets:
	(["honest", [honest_outcomes("honest", "honest6")]], ["mixes", [mix_outcomes]])
	as [$name, $all]
	| ($all | map(select(lives_on_timeouts | not).due) | min | least_target($name; "of its due %"; 90; 1)),
	  ($all | map(.jain | values) | min | least_target($name; "Jain index"; 0.95; 3));
