#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Is KVM used only where it works, and is only a boot ever repeated? A wrapper
# around QEMU plays each kind of host.

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

cache=${XDG_CACHE_HOME:-~/.cache}/sch_choke_family
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The real cache lends its downloads, and keeps no answer from the wrapper.
tools/vm/run true || exit
mkdir "$scratch"/{bin,sch_choke_family}
ln -s "$cache"/{names,busybox} "$scratch/sch_choke_family"
cat >"$scratch/bin/qemu-system-x86_64" <<EOF
#!/bin/bash
echo "\$*" >>"$scratch/starts"
if [[ \$* == *file:console* ]] && ((\$(wc -l <"$scratch/starts") <= \${PANICS:-0})); then
	exec echo "Kernel panic - not syncing" >console
fi
[[ \$* != *"-accel kvm"* || -e "$scratch/works" ]] || exec sleep 86400
exec "$(command -v qemu-system-x86_64)" "\${@/#kvm/tcg}"
EOF
chmod +x "$scratch/bin/qemu-system-x86_64"
export XDG_CACHE_HOME=$scratch PATH=$scratch/bin:$PATH

# starts ARGUMENT...: run a guest in real time, and sum up each start of QEMU.
starts()
{
	local status=0

	: >"$scratch/starts"
	tools/vm/run --realtime "$@" || status=$?
	echo "<$(sed -E 's/.* -accel ([^ ]*) .*/\1/; s/tcg,thread=//' "$scratch/starts" | xargs)>"
	return $status
}

expect "a KVM that hangs is given up" 1 'no guest runs under KVM' tools/vm/has-kvm 1
PANICS=9 expect "a kernel that always panics is given up" 125 \
	'did not boot.*<single single single>' starts true
PANICS=1 expect "a boot that panics is repeated, in one thread" 0 \
	'boot 1 of 3 failed: Kernel panic.*<single single multi>' starts true
expect "a panic after the module has loaded is final" 123 '<multi>' \
	starts sh -c 'echo c >/proc/sysrq-trigger'
touch "$scratch/works"
expect "a second trial finds a KVM that works" 0 '' tools/vm/has-kvm 600
expect "real time then uses it" 0 '<kvm>' starts true
expect "a bad time is refused" 2 "not 'soon'" tools/vm/has-kvm soon
finish
