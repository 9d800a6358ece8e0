# SPDX-License-Identifier: GPL-2.0
#
# Read one program's TAP or KTAP output, given its exit status in "status".
# Print "PASSED FAILED SKIPPED", then a line for each failure or skip.
# Indented lines belong to subtests, which their parent's line sums up.

function fail(why)
{
	failed++
	notes = notes "\n" why
}

function skip(line)
{
	if (skips_fail) {
		fail(line " (skipping is not allowed here)")
	} else {
		skipped++
		notes = notes "\n" line
	}
}

/^1\.\.[0-9]+/ {
	plans++
	planned = substr($1, 4) + 0
	if (!planned && toupper($0) ~ /# *SKIP/)
		skip($0)
}

/^not ok( |$)/ {
	results++
	fail($0)
}

/^ok( |$)/ {
	results++
	if (toupper($0) ~ /# *SKIP/)
		skip($0)
	else
		passed++
}

/^Bail out!/ {
	fail($0)
}

END {
	KSFT_SKIP = 4
	if (status != 0 && !failed && !(status == KSFT_SKIP && skipped))
		fail("exit status " status)
	else if (plans != 1)
		fail(plans ? "more than one plan" : "no plan")
	else if (results != planned)
		fail("planned " planned " tests but ran " (results + 0))
	else if (!passed && !failed && !skipped)
		fail("no test ran")
	print passed + 0, failed + 0, (skipped + 0) notes
}
