# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# KTAP output, with kselftest's exit codes and totals. Tests use it through
# check.sh, or through selftests/net/lib/base.sh if they need the module.

KSFT_FAIL=1
KSFT_SKIP=4

ktap_started='' ktap_passed=0 ktap_failed=0 ktap_skipped=0

ktap_start()
{
	[[ $ktap_started ]] || echo "KTAP version 1"
	ktap_started=1
}

ktap_log()
{
	local text="$*"

	ktap_start
	echo "# ${text//$'\n'/$'\n'# }"
}

# ktap_result STATUS NAME [SKIP_REASON]: with a reason, the test was skipped.
ktap_result()
{
	local number=$((ktap_passed + ktap_failed + ktap_skipped + 1))

	ktap_start
	if (($# > 2)); then
		echo "ok $number $2 # SKIP $3"
		((++ktap_skipped))
	elif (($1)); then
		echo "not ok $number $2"
		((++ktap_failed))
	else
		echo "ok $number $2"
		((++ktap_passed))
	fi
}

ktap_skip_all()
{
	ktap_start
	echo "1..0 # SKIP $*"
	exit $KSFT_SKIP
}

# The plan comes last, so a program that ends early has none, and fails.
ktap_finish()
{
	ktap_start
	echo "1..$((ktap_passed + ktap_failed + ktap_skipped))"
	ktap_log "Totals: pass:$ktap_passed fail:$ktap_failed xfail:0 xpass:0" \
		"skip:$ktap_skipped error:0"
	return $((ktap_failed ? KSFT_FAIL : ktap_passed ? 0 : KSFT_SKIP))
}
