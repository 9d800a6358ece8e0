# SPDX-License-Identifier: GPL-2.0
# The table of acks.scenario, whose results are under acks.

include "tables";

def acks:
	["Scenario", "Filter", "Download %", "Under cake", "Upload %", "Under cake"],
	(.acks
	 | (map(.scenario) | unique[]) as $name | ("filter", "aggressive") as $filter
	 | [$name, $filter,
	    (("download", "upload") as $group | run($name; $filter, "cake-\($filter)")
	     | mean($group; "goodput") | fixed(1))]);
