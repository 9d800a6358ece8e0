# SPDX-License-Identifier: GPL-2.0
# The table and the targets of hosts.scenario, whose results are under hosts.

include "tables";

def host_counts:
	{"two-hosts": 2, "ten-hosts-ipv6": 10, "hosts-200": 200, "own-downloads": 2, "own-flood": 2};
def with_call: "two-hosts", "ten-hosts-ipv6", "own-downloads", "own-flood";

def host_figures:
	((with_call, "long-path")
	 | [., "share %: busy host / others; call's loss %",
	    "many share", "others share", "call loss"]),
	["hosts-200", "share %: busy host / others", "many share", "others share"];

def hosts: .hosts | figure_table(host_figures);

def host_targets:
	.hosts
	| ((host_counts | to_entries[]) as {key: $name, value: $count}
	   | target($name; "busy host's share %"; "many"; "share";
		    [100 / $count - 3, 50 / $count] | max; 100 / $count + 3; 1)),
	  (with_call as $name | target($name; "call lost %"; "call"; "loss"; null; 0.5; 2));
