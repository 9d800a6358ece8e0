# SPDX-License-Identifier: GPL-2.0
#
# From tc's text for the filters of one preference to the words that make them again,
# less the action. Fails unless they are one filter that redirects all of a protocol.
# The parent is left out, as the kernel shows the one that the hook's latest filter named.

/^filter/ {
	for (i = 2; i < NF; i++)
		if ($i == "protocol")
			protocol = $(i + 1)
		else if ($i == "chain" && kind == "")
			kind = $(i - 1)
		else if ($i == "handle")
			handle = " handle " $(i + 1)
		else if ($i ~ /^\*?(flowid|classid)$/ && $(i + 1) ~ /:/)
			class = " classid " $(i + 1)
	if (/ link | chain [1-9]/)
		intricate = 1
}

/skip_hw/ {
	flag = " skip_hw"
}

/^[ \t]*action order/ {
	actions++
	if (!/mirred \(Egress Redirect to device .*\) stolen/)
		intricate = 1
	next
}

!/^filter|^[ \t]*(index .*|match 00000000\/00000000 at .*|not_in_hw|skip_hw)?[ \t]*$/ {
	intricate = 1
}

END {
	if (intricate || actions != 1 || kind !~ /^(u32|matchall|basic|flower)$/)
		exit 1
	selector = kind == "u32" ? " match u32 0 0" : ""
	print "protocol " protocol handle " " kind flag selector class
}
