#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Which kernel is fetched while Debian's archive is between two releases?

# shellcheck source=selftests/lib/check.sh
. "${0%/*}/../../../selftests/lib/check.sh"

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# apt then knows the packages of one status file, and no others.
export APT_CONFIG=$scratch/apt.conf
mkdir "$scratch/empty"
cat >"$APT_CONFIG" <<EOF
Dir::State "$scratch";
Dir::State::status "$scratch/status";
Dir::Cache "$scratch";
Dir::Etc::SourceList "/dev/null";
Dir::Etc::SourceParts "$scratch/empty";
Dir::Etc::Parts "$scratch/empty";
EOF

offer()
{
	printf 'Package: %s\nStatus: install ok installed\nArchitecture: all\nVersion: 1\n\n' \
		"$@" >>"$scratch/status"
}

picked()
{
	bash -ec '. tools/dev/lib.sh; . tools/vm/debian-kernel.sh
		release=$(newest_release "$@"); image_package "$release"' picked "$@"
}

offer linux-{image,headers}-{6.12,6.1.0-9,6.1.0-10}-amd64 linux-image-6.12.9+deb12-amd64
expect "a kernel without headers is refused" 1 'no amd64 kernel with headers' picked 6.12 amd64
offer linux-headers-6.12.10+deb12-{,rt-}amd64 linux-image-6.12.10+deb12-{,rt-}amd64-unsigned
expect "an unsigned one will do" 0 '^linux-image-6\.12\.10\+deb12-amd64-unsigned$' \
	picked 6.12 amd64
offer linux-image-6.12.10+deb12-amd64 linux-headers-6.12.11+deb12-amd64
expect "headers alone will not" 0 '^linux-image-6\.12\.10\+deb12-amd64$' picked 6.12 amd64
expect "a flavour is kept" 0 '10\+deb12-rt-amd64-unsigned$' picked 6.12 rt-amd64
expect "6.1 is not 6.12" 0 '^linux-image-6\.1\.0-10-amd64$' picked 6.1 amd64
finish
