# SPDX-License-Identifier: GPL-2.0
# The tables and the targets of flood-results.txt. Every flood starts at 3 s.

include "tables";

def flood_names: "ports", "hosts", "reflected", "random", "two-vectors", "pulses", "slight", "syn";
def shape_names: "swarm", "icmp", "fragments", "ack", "ect", "prefix", "changing";
def calm_name: if . == "syn" or . == "ack" then "calm-slow" else "calm" end;
def ms_after_onset: if . then 1000 * (. - 3) else null end;
def detection_ms: mean("link"; "first_signature") | ms_after_onset;
def latest_detection_ms: .metrics.link.first_signature.max | ms_after_onset;

def flood_heading: "TCP goodput %", "Floods %", "Call lost %", "Transfers ms", "Unfinished";
def flood_cells:
	.metrics
	| (.bulk.goodput, .floods.share | spread(0)), (.call.loss.max | fixed(1)),
	  (.web.completion_p90 | spread(0)), (.web.unfinished.max | fixed(0));

def floods:
	["Flood", "Qdisc", flood_heading],
	(("calm", "calm-slow", flood_names) as $name
	 | (.floods | run($name; "auto", "fq_codel", "cake") | [$name, .qdisc, flood_cells]),
	   (.floods6 | run($name; "auto") | [$name, "auto, IPv6", flood_cells]));

def series:
	["Flood", "Qdisc", flood_heading, "Found ms"],
	(("series", "series-slight") as $name
	 | (.floods | run($name; "auto", "fq_codel", "cake")),
	   (.floods6 | run($name; "auto") | .qdisc = "auto, IPv6")
	 | [$name, .qdisc, flood_cells, (latest_detection_ms | fixed(0))]);

def shapes:
	["Flood", "IP", flood_heading],
	(shape_names as $name | (["4", .shapes], ["6", .shapes6]) as [$version, $runs]
	 | $runs | run($name; "auto") | [$name, $version, flood_cells]);

def detection:
	["Flood", "IPv4, ms", "IPv6, ms"],
	((flood_names, shape_names) as $name
	 | [$name, (.floods + .shapes, .floods6 + .shapes6 | run($name; "auto")
		    | latest_detection_ms | fixed(0))]);

def crowd_names: .crowds | map(.scenario) | unique[] | select(. != "mimic");

def crowds:
	["Traffic", "Qdisc", "Its goodput %", "Its Jain index", "Downloads %", "Signatures"],
	(crowd_names as $name | .crowds | run($name; "auto", "nosignatures")
	 | [$name, .qdisc, (mean("crowd"; "goodput") | fixed(1)), (mean("crowd"; "jain") | fixed(3)),
	    (mean("bulk"; "goodput") | fixed(1)), (mean("link"; "signatures_max") | fixed(0))]);

def mimic:
	["Qdisc", flood_heading], (.crowds | run("mimic"; "auto", "nosignatures") | [.qdisc, flood_cells]);

# A random flood's name holds its parameters.
def attack:
	(.scenario / "_") as [$version, $kbit, $flows, $load, $shapes]
	| {
		few: (($flows | tonumber) <= 5 * ($shapes / "-" | length)),
		bulk: mean("bulk"; "share"),
		floods: mean("floods"; "share"),
		loss: mean("call"; "loss"),
		detection: (if ($kbit | tonumber) >= 10000 then detection_ms else null end),
	};

def attacks:
	["Figure", "Traffic", "Scenarios", "Median", "9 in 10", "Worst"],
	((["bulk", "TCP's share %", -1], ["floods", "Floods' share %", 1],
	  ["loss", "Call lost %", 1], ["detection", "Found after ms, from 10 Mbit/s", 1])
	 as [$key, $title, $worse]
	 | (["real", .attacks], ["simulated", ."attacks-simulated"]) as [$kind, $runs]
	 | $runs | map(attack | select(.few | not)) | select(ranked($key; $worse) | length > 0)
	 | [$title, $kind, (ranked($key; $worse) | length), quantiles($key; $worse)]);

def arrival_data($qdisc):
	.floods | run("reflected"; $qdisc).runs[0].series
	| range(.bulk.share.values | length) as $bin
	| [($bin + 0.5) * .bulk.share.step,
	   (.bulk.share.values[$bin] + .web.share.values[$bin]), .ntp.share.values[$bin]];

def flood_targets:
	target_heading,
	((["IPv4", .floods + .shapes], ["IPv6", .floods6 + .shapes6]) as [$version, $runs] | $runs
	 | (((flood_names, shape_names) as $name | ($name | calm_name) as $calm
	     | target($name; "TCP goodput %"; "bulk"; "goodput";
		      if $calm == "calm" then 60 else 55 end; null; 1),
	       target($name; "floods %"; "floods"; "share"; null; 25; 1),
	       target($name; "call lost %"; "call"; "loss"; null; 1; 2),
	       target($name; "unfinished transfers"; "web"; "unfinished"; null; 0; 0),
	       target($name; "transfers, ms"; "web"; "completion_p90";
		      null; 2 * (run($calm; "auto") | mean("web"; "completion_p90")); 0),
	       (select($calm == "calm")
		| target($name; "found at, s"; "link"; "first_signature"; 3; 3.301; 1))),
	    target("ended"; "gone at, s"; "link"; "last_signature"; 5; 13; 1))
	 | .[0] += ", \($version)"),
	(crowd_names as $name | .crowds | run($name; "nosignatures") as $without
	 | (("crowd", "bulk") as $group | ($without | mean($group; "goodput")) as $goodput
	    | target($name; "\($group) goodput %"; $group; "goodput"; $goodput - 2; $goodput + 2; 1)),
	   target($name; "Jain index"; "crowd"; "jain";
		  ($without | mean("crowd"; "jain")) - 0.02; null; 3));
