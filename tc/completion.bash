# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Bash completion for choke_family, to go in /etc/bash_completion.d. It answers
# after that word and leaves the rest to iproute2's own completion of tc.

_tc_choke_family_options()
{
	local red="min max probability burst avpkt bandwidth ecn noecn harddrop noharddrop"
	local steps="min low high increment decrement max_draws"
	local classes="weights dscp default_class"
	local auto="target interval express noexpress signatures nosignatures flood_load per_host
		observe noobserve trust notrust besteffort diffserv3 diffserv4 diffserv8 precedence
		fwmark ack_filter noack_filter"

	echo mode limit memory_limit key nat nonat split_gso nosplit_gso offenders nooffenders seed
	echo rate unlimited ingress egress overhead raw mpu atm ptm noatm ether-vlan
	echo shared noshared wash nowash
	echo ethernet docsis pppoe-ptm bridged-ptm pppoa-vcmux pppoa-llc pppoe-vcmux pppoe-llcsnap
	echo bridged-vcmux bridged-llcsnap ipoa-vcmux ipoa-llcsnap conservative
	case $1 in
	choke | front)		echo "$red" ;;
	multidrop)		echo "$red draws" ;;
	selfadjust)		echo "$red regions" ;;
	back)			echo "$red history" ;;
	choker | chokew)	echo "$steps $classes" ;;
	ward)			;;
	auto)			echo "$classes $auto ecn noecn" ;;
	*)			echo "$red draws regions history $steps $classes $auto help" ;;
	esac
}

_tc_choke_family()
{
	local before=" ${COMP_WORDS[*]:0:COMP_CWORD} " mode='' choices

	if [[ $before != *" qdisc "*" choke_family "* ]]; then
		if ! declare -F _tc >/dev/null; then
			# Loading iproute2's completion takes tc away from this one.
			_completion_loader tc
			complete -F _tc_choke_family tc
		fi
		declare -F _tc >/dev/null && _tc "$@"
		[[ " ${COMPREPLY[*]} " == *" choke "* || $before == *" qdisc "*" dev "* && $2 == choke_* ]] &&
			[[ choke_family == "$2"* ]] && COMPREPLY+=(choke_family)
		return 0
	fi

	[[ $before =~ .*" mode "([a-z]+) ]] && mode=${BASH_REMATCH[1]}
	case $3 in
	mode)
		choices="choke multidrop selfadjust front back choker chokew ward auto" ;;
	key)
		choices="flow srchost dsthost hosts none" ;;
	per_host)
		choices="src dst both off" ;;
	ack_filter)
		choices="aggressive $(_tc_choke_family_options "$mode")" ;;
	limit | memory_limit | seed | min | max | probability | burst | avpkt | bandwidth | \
	draws | regions | history | low | high | increment | decrement | max_draws | \
	weights | dscp | default_class | target | interval | rate | overhead | mpu | \
	flood_load | fwmark | trust | rtt | memlimit | :)
		choices= ;;
	*)
		choices=$(_tc_choke_family_options "$mode") ;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$2")
}

complete -F _tc_choke_family tc
