#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Does .ci/run fail when any step does, also one that runs in the background?

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

tree=$(mktemp -d)
trap 'rm -r "$tree"' EXIT

# One script stands for make and for the tools that .ci/run starts.
mkdir -p "$tree"/{.ci,tools/{dev,vm}}
cp .ci/run "$tree/.ci"
cat >"$tree/make" <<'END'
#!/bin/bash
step="${0##*/} $1"
[[ $2 != SUITE=* ]] || step+=" $2"
[[ $step != "$FAILS" ]] || { echo "$step broke"; exit 9; }
[[ $step != "$HANGS" ]] || flock lock sh -c ': >hanging; sleep 600'
until [[ -z $HANGS || $step != "make html" || -e hanging ]]; do sleep 0.05; done
END
chmod +x "$tree/make"
ln -s ../../make "$tree/tools/dev/need"
ln -s ../../make "$tree/tools/vm/kernel"

# ci [FAILING_STEP [HANGING_STEP]]
ci()
{
	FAILS=${1-} HANGS=${2-} PATH=$tree:$PATH "$tree/.ci/run"
}

leaves_nothing_running()
{
	prints 9 '' ci "make test" "kernel debug"
	flock -w 60 "$tree/lock" true
}

expect "every step runs" 0 'SUITE=lint.*make html.*SUITE=matrix.*make test \(.*SUITE=debug' ci
for step in "make "{html,test,"test SUITE="{lint,matrix,debug}} "kernel debug"; do
	expect "'$step' can fail it" 9 "$step broke" ci "$step"
done
check "a failure stops the kernel's build" leaves_nothing_running
finish
