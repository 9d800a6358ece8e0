#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Is KVM used only where it works? A wrapper around QEMU plays both kinds of host.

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
[[ \$* != *"-accel kvm"* ]] || echo >>"$scratch/used"
[[ \$* != *"-accel kvm"* || -e "$scratch/works" ]] || exec sleep 86400
exec "$(command -v qemu-system-x86_64)" "\${@/#kvm/tcg}"
EOF
chmod +x "$scratch/bin/qemu-system-x86_64"
export XDG_CACHE_HOME=$scratch PATH=$scratch/bin:$PATH

accelerator()
{
	rm -f "$scratch/used"
	tools/vm/run --realtime true || return
	[[ -e $scratch/used ]] && echo "with KVM" || echo "by emulation"
}

expect "a KVM that hangs is given up" 1 'no guest runs under KVM' tools/vm/has-kvm 1
expect "real time then does without" 0 'by emulation' accelerator
touch "$scratch/works"
expect "a second trial finds a KVM that works" 0 '' tools/vm/has-kvm 600
expect "real time then uses it" 0 'with KVM' accelerator
expect "a bad time is refused" 2 "not 'soon'" tools/vm/has-kvm soon
finish
