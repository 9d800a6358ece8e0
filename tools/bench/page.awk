# SPDX-License-Identifier: GPL-2.0
#
# Usage: awk -f page.awk REPORT PAGE
#
# Print PAGE with the tables of REPORT in place of its own. A table is known by the
# line before it, which ends in a colon, and it ends at its third rule.

FNR == NR {
	if (/:$/)
		title = $0
	else if (/^=/ || rules % 3)
		tables[title] = tables[title] $0 "\n"
	rules += /^=/
	next
}

rules_left {
	rules_left -= /^=/
	next
}

{ print }

$0 in tables {
	printf "\n%s", tables[$0]
	rules_left = 3
}
