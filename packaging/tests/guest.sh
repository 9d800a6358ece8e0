#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: guest.sh first|second
#
# What an operator does on a machine that machines.sh has installed: on its
# first boot, and on the next, which is that of a newer kernel.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/check.sh"

FIRST_RELEASE=${0%/*}/first-release
BR_LAN_UNIT='choke-protect@br\x2dlan.service'

# wait_for COMMAND...
wait_for()
{
	local deadline=$((SECONDS + 120))

	until "$@"; do
		((SECONDS < deadline)) || return 1
		sleep 0.2
	done
}

has_card()
{
	card=$(compgen -G '/sys/class/net/en*') && card=${card##*/}
}

# shows DEV TEXT
shows()
{
	holds "$(tc qdisc show dev "$1")" "$2"
}

# The files are new, and the module that is in use is not.
first_release_carries_over()
{
	local old=(env TC_LIB_DIR="$FIRST_RELEASE" "$FIRST_RELEASE/choke-protect")

	insmod "$FIRST_RELEASE/sch_choke_family.ko"
	printf 'link add %s type dummy\n' old0 old1 | ip -batch -
	"${old[@]}" --start old0
	# It starts the unit too, which is the new one and refuses the old module.
	refuses "has the qdisc now" "${old[@]}" old1 rate 5mbit
	holds "$(tc class show dev old1)" "rate 5Mbit"

	refuses "older than the installed one" choke-protect --check
	refuses "rmmod sch_choke_family" choke-protect --start old0
	holds "$(tc class show dev old0)" "rate 95Mbit"
	choke-protect --off old1
	same "$(tc qdisc show dev old1 | grep -E 'htb|choke')" ""
}

module_reloads()
{
	choke-protect --stop --all
	rmmod sch_choke_family
	choke-protect --start --all
	prints 0 '^qdisc choke_family cf0: root .*key srchost.*rate 95Mbit' tc qdisc show dev old0
	shows old0 noexpress
	choke-protect --off --all
	rmmod sch_choke_family
}

tc_just_works()
{
	same "$(grep -c choke /proc/modules)" 0
	env -i /usr/sbin/tc qdisc add dev "$card" root choke_family mode auto
	shows "$card" "mode auto"
}

flood_is_held_down()
{
	# An idle guest wakes as late as the host lets it, so keep this one busy.
	chrt --idle 0 awk 'BEGIN { while (1) continue }' >/dev/null &
	trap 'kill $!' EXIT
	"${0%/*}/choke-experiment" --quiet --format csv -e 'link 5mbit; duration 4s; warmup 1s
		tcp bulk flows 4; udp flood rate 10mbit
		qdisc fifo: pfifo limit 100; qdisc auto: choke_family mode auto' |
		awk -F , '$3 == "flood" && $4 == "share" { print; share[$2] = $5 }
			END { exit !(share["fifo"] > 80 && share["auto"] > 0 && share["auto"] < 30) }'
}

protect_saves()
{
	ip link add br-lan type dummy
	choke-protect "$card" rate 95mbit ingress_rate 50mbit key srchost
	choke-protect br-lan
	refuses "limit" choke-protect br-lan limit 0
	same "$(choke-protect --list br-lan)" "br-lan mode auto diffserv3 per_host both nat express"
	same "$(choke-protect --list "$card")" \
		"$card rate 95mbit ingress_rate 50mbit mode auto key srchost diffserv3 express"
	wait_for systemctl -q is-active "choke-protect@$card"
	echo net.core.default_qdisc=choke_family >/etc/sysctl.d/90-default-qdisc.conf
}

untrusted_module_is_explained()
{
	choke-protect --stop --all
	rmmod sch_choke_family
	# What Secure Boot turns on, and what cannot be turned off before a boot.
	echo 1 >/sys/module/module/parameters/sig_enforce
	refuses "Specified qdisc kind is unknown" tc qdisc add dev lo root choke_family
	refuses "Key was rejected by service" modprobe sch_choke_family
	refuses "Secure Boot" choke-protect --check
}

protected_at_boot()
{
	wait_for systemctl -q is-active "choke-protect@$card"
	shows "$card" "key srchost"
	shows "$card" "rate 95Mbit"
	holds "$(choke-protect --status "$card")" "$card in: rate 50 Mbit/s"
	same "$(systemctl --failed --no-legend)" ""
}

protected_when_it_appears()
{
	ip link add br-lan type dummy
	wait_for shows br-lan "mode auto"
	ip link del br-lan
	ip link add br-lan type dummy
	wait_for shows br-lan "mode auto"
}

unit_is()
{
	[[ $(systemctl is-active "$BR_LAN_UNIT") == "$1" ]]
}

protected_when_it_returns_early()
{
	local drop_in=/run/systemd/system/$BR_LAN_UNIT.d

	wait_for unit_is active
	mkdir "$drop_in"
	printf '[Service]\nExecStop=sleep 8\n' >"$drop_in/slow.conf"
	systemctl daemon-reload
	ip link del br-lan
	wait_for unit_is deactivating
	ip link add br-lan type dummy
	wait_for unit_is active
	shows br-lan "mode auto"

	# For the same device, a stop is final.
	rm -r "$drop_in"
	systemctl daemon-reload
	systemctl stop "$BR_LAN_UNIT"
	sleep 2
	unit_is inactive
}

default_qdisc_applies()
{
	ip tuntap add tap0 mode tap
	ip link set tap0 up
	shows tap0 "qdisc choke_family 0: root"
	shows tap0 "mode auto"
	ip link del tap0
	rm /etc/sysctl.d/90-default-qdisc.conf
	sysctl -w net.core.default_qdisc=pfifo_fast
}

remove()
{
	if [[ -e /usr/local/sbin/choke-protect ]]; then
		make -C /srv/clone uninstall
	else
		dpkg --purge sch-choke-family sch-choke-family-dkms
	fi
}

nothing_runs()
{
	same "$(tc qdisc show | grep -E 'choke|clsact|ifb|ret-')" ""
	same "$(grep choke /proc/modules)" ""
	same "$(systemctl list-units --all --no-legend 'choke*')" ""
}

nothing_is_left()
{
	same "$(find / -xdev -path /srv -prune -o -iname '*choke[-_]*' -print)" ""
	same "$(grep -l choke_family /lib/modules/*/modules.{dep,alias})" ""
	same "$(find /etc/systemd/system -name 'sys-subsystem-*')" ""
	same "$(find /usr/local | sort)" "$(</srv/test/usr-local)"
}

missing_module_is_explained()
{
	export TC_LIB_DIR=/srv/test
	refuses "Specified qdisc kind is unknown" tc qdisc add dev lo root choke_family mode auto
	refuses "there is no module for Linux $(uname -r)" /srv/clone/packaging/choke-protect --check
}

kernel_is_quiet()
{
	same "$(dmesg | grep -E 'BUG:|WARNING:|Call Trace:')" ""
}

wait_for has_card
if [[ $1 == first ]]; then
	if [[ -d $FIRST_RELEASE ]]; then
		check "what the first release set up carries over" first_release_carries_over
		check "a reload brings the new module to the old settings" module_reloads
	fi
	check "tc adds the qdisc, with no variable and no modprobe" tc_just_works
	check "it holds a flood down" flood_is_held_down
	check "choke-protect saves what it applies" protect_saves
	check "a module that the kernel does not trust is explained" untrusted_module_is_explained
else
	check "the card is protected at boot" protected_at_boot
	check "a device is protected each time it appears" protected_when_it_appears
	check "and if it is back before its unit has stopped" protected_when_it_returns_early
	check "default_qdisc applies at boot" default_qdisc_applies
	check "removal succeeds while the qdisc is in use" remove
	check "no qdisc, unit or module is left" nothing_runs
	check "no file is left" nothing_is_left
	check "a missing module is explained" missing_module_is_explained
fi
check "the kernel reported no fault" kernel_is_quiet
finish
