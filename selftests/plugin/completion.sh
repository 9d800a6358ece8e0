#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The bash completion, on top of the system's own for tc.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../lib/check.sh"
# shellcheck source=/dev/null
. /usr/share/bash-completion/bash_completion || exit
# shellcheck source=tc/completion.bash
. tc/completion.bash
PATH=$PATH:/usr/sbin:/sbin

# offers LINE WORDS: pressing Tab at the end of LINE offers just WORDS.
offers()
{
	local handler got

	COMP_LINE=$1 COMP_POINT=${#1} COMPREPLY=()
	read -ra COMP_WORDS <<<"$1"
	[[ $1 == *" " ]] && COMP_WORDS+=("")
	COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
	read -r _ _ handler _ < <(complete -p tc)
	"$handler" tc "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"

	got=$(printf '%s\n' "${COMPREPLY[@]}" | LC_ALL=C sort -u | xargs)
	check "'$1' offers '$2'" same "$got" "$2"
}

add="tc qdisc add dev lo root"
offers "tc qd" qdisc
offers "$add cho" "choke choke_family"
offers "$add choke_" choke_family
offers "$add fq_c" fq_codel
offers "$add choke band" bandwidth
offers "$add choke_family mode choke" "choke choker chokew"
offers "$add choke_family key " "dsthost flow hosts none srchost"
offers "$add choke_family limit " ""
offers "$add choke_family h" "harddrop help high history"
offers "$add choke_family mode back h" "harddrop history"
offers "$add choke_family mode auto limit 9 in" "ingress interval"
offers "$add choke_family rate " ""
offers "$add choke_family rate 1mbit pppoe" "pppoe-llcsnap pppoe-ptm pppoe-vcmux"
offers "$add choke_family mode auto diff" "diffserv3 diffserv4 diffserv8"
offers "$add choke_family mode choke diff" ""
offers "$add choke_family per_host b" both
offers "$add choke_family ack_filter ag" aggressive
offers "$add choke_family trust " ""
offers "$add choke_family rtt " ""
finish
