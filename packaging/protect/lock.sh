# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # variables are shared with choke-protect
#
# One run at a time. The lock is for all interfaces, as a run may have to clear
# up after one that was renamed. The kernel frees it when its holder dies.

RUN=/run/choke-protect

lock()
{
	# Whoever could open the file could hold every run up.
	[ -d $RUN ] || step mkdir -p -m 700 $RUN
	exec 9>$RUN/lock
	flock 9
}

# The unit runs choke-protect too, so never wait for it with the lock held.
unlock()
{
	exec 9>&-
}
