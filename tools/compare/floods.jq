# SPDX-License-Identifier: GPL-2.0
# The tables and the targets of flood-results.txt. Every flood starts at 3 s.

include "tables";

def flood_names: "ports", "hosts", "reflected", "random", "two-vectors", "pulses", "syn",
	"series", "mimic";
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

def shapes:
	["Flood", "IP", flood_heading],
	(shape_names as $name | (["4", .shapes], ["6", .shapes6]) as [$version, $runs]
	 | $runs | run($name; "auto") | [$name, $version, flood_cells]);

def detection:
	["Flood", "IPv4, ms", "IPv6, ms"],
	((flood_names, shape_names) as $name
	 | [$name, (.floods + .shapes, .floods6 + .shapes6 | run($name; "auto")
		    | latest_detection_ms | fixed(0))]);

def moving_names: .moving | map(select(.qdisc == "auto").scenario)[];
def both_versions($suite; $name):
	(.[$suite] | run($name; "auto")), (.[$suite + "6"] | run($name; "auto") | .qdisc = "auto, IPv6");

def moving:
	["Flood", "Load", "Qdisc", "TCP goodput %", "Floods %", "Calls lost %", "Unfinished"],
	(moving_names as $name | both_versions("moving"; $name), (.moving | run($name; "cake"))
	 | ($name / "_") + [.qdisc, (mean("tcp"; "goodput"), mean("floods"; "share") | fixed(0)),
			    (mean("udp"; "loss") | fixed(1)), (mean("web"; "unfinished") | fixed(0))]);

def band_data($qdisc):
	.band[] | select(.qdisc == $qdisc) | [(.scenario / "_")[1], mean("bulk"; "share")];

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

def moving_targets:
	moving_names as $name | (["", .moving], [", IPv6", .moving6]) as [$version, $runs] | $runs
	| (select($name | test("^(late-calls|ended)") | not)
	   | target($name; "TCP goodput %"; "tcp"; "goodput";
		    if $name | startswith("rotating") then 55 else 60 end; null; 1)),
	  target($name; "calls lost %"; "udp"; "loss"; null; 1; 2),
	  target($name; "unfinished transfers"; "web"; "unfinished"; null; 0; 0)
	| .[0] += $version;

def flood_targets:
	target_heading, moving_targets,
	((["IPv4", .floods + .shapes], ["IPv6", .floods6 + .shapes6]) as [$version, $runs] | $runs
	 | (((flood_names, shape_names) as $name | ($name | calm_name) as $calm
	     | target($name; "TCP goodput %"; "bulk"; "goodput";
		      if $calm == "calm" then 60 else 55 end; null; 1),
	       target($name; "floods %"; "floods"; "share"; null; 25; 1),
	       target($name; "call lost %"; "call"; "loss"; null; 1; 2),
	       target($name; "unfinished transfers"; "web"; "unfinished"; null; 0; 0),
	       target($name; "transfers, ms"; "web"; "completion_p90";
		      null; 2 * (run($calm; "auto") | mean("web"; "completion_p90")); 0),
	       (select($calm == "calm" and $name != "series")
		# A mimic gets time to answer; flood-results.txt says why.
		| target($name; "found at, s"; "link"; "first_signature"; 3;
			 if $name == "mimic" then 3.701 else 3.301 end; 1))),
	    target("ended"; "gone at, s"; "link"; "last_signature"; 5; 13; 1))
	 | .[0] += ", \($version)");
