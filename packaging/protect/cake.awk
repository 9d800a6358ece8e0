# SPDX-License-Identifier: GPL-2.0
#
# From the JSON of one cake to its handle, and the words of tc that make it again.
# The text that tc prints would not do, as it rounds rates, times and sizes.

function field(object, name)
{
	if (!match(object, "\"" name "\": ?\"?[^\",}]*"))
		return ""
	object = substr(object, RSTART + length(name) + 3, RLENGTH - length(name) - 3)
	gsub(/[\" ]/, "", object)
	return object
}

function object_of(name)
{
	return match($0, "\"" name "\": ?[{][^}]*") ? substr($0, RSTART, RLENGTH) : ""
}

function add(word)
{
	line = line " " word
}

function add_number(object, name, unit)
{
	if (field(object, name) !~ /^0?$/)
		add(name " " field(object, name) unit)
}

function rate(bits)
{
	if (bits % 1e6 == 0)
		return sprintf("%.0fmbit", bits / 1e6)
	return bits % 1e3 ? sprintf("%.0fbit", bits) : sprintf("%.0fkbit", bits / 1e3)
}

function add_size_table(table)
{
	add("stab")
	if (field(table, "linklayer") != "")
		add("linklayer " field(table, "linklayer"))
	add_number(table, "overhead")
	add_number(table, "mpu")
	add_number(table, "mtu")
	add_number(table, "tsize")
}

function add_framing(cake)
{
	if (field(cake, "raw") != "true")
		add("overhead " field(cake, "overhead"))
	else if (field(cake, "overhead") != "0")
		add("raw overhead " field(cake, "overhead"))
	add_number(cake, "mpu")
	if (field(cake, "atm") ~ /^[ap]tm$/)
		add(field(cake, "atm"))
}

function add_options(cake)
{
	add(field(cake, "bandwidth") + 0 ? "bandwidth " rate(8 * field(cake, "bandwidth")) : "unlimited")
	if (field(cake, "autorate") == "autorate-ingress")
		add("autorate-ingress")
	add(field(cake, "diffserv") " " field(cake, "flowmode"))
	add_number(cake, "fwmark")
	if (field(cake, "nat") == "true")
		add("nat")
	if (field(cake, "wash") == "true")
		add("wash")
	if (field(cake, "ingress") == "true")
		add("ingress")
	if (field(cake, "ack-filter") != "disabled")
		add(field(cake, "ack-filter") == "aggressive" ? "ack-filter-aggressive" : "ack-filter")
	if (field(cake, "split_gso") == "false")
		add("no-split-gso")
	if (field(cake, "rtt") != "100000")
		add(field(cake, "rtt") % 1000 ? "rtt " field(cake, "rtt") "us" : \
		    "rtt " field(cake, "rtt") / 1000 "ms")
	add_number(cake, "memlimit", "b")
	add_framing(cake)
}

field($0, "kind") == "cake" && field(object_of("options"), "flowmode") != "" {
	line = field($0, "handle")
	if (object_of("stab") != "")
		add_size_table(object_of("stab"))
	add("cake")
	add_options(object_of("options"))
	print line
}
