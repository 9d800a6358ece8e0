/* SPDX-License-Identifier: GPL-2.0 */
/* KTAP output. Either call ktap_result() for each test and return
 * ktap_finish(), or give ktap_run() a table of functions, each of which ends at
 * its first failed expectation.
 */
#ifndef _SELFTESTS_KTAP_H
#define _SELFTESTS_KTAP_H

#include <math.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct ktap_test {
	const char *name;
	void (*run)(void);
};

#define KTAP_TEST(function)	{ #function, function }

#define expect(condition) \
	ktap_expect(condition, #condition, __FILE__, __LINE__)
#define expect_near(value, expected, tolerance) \
	ktap_expect_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define expect_equal(value, expected)	expect_near(value, expected, 0)

static jmp_buf ktap_failure;
static unsigned int ktap_count, ktap_failed;

/* Needed only where a comment may come before the first result. */
static inline void ktap_start(void)
{
	static bool started;

	if (started)
		return;
	started = true;
	setlinebuf(stdout);
	puts("KTAP version 1");
}

static inline bool ktap_result(bool passed, const char *name)
{
	ktap_start();
	ktap_failed += !passed;
	printf("%sok %u %s\n", passed ? "" : "not ", ++ktap_count, name);
	return passed;
}

/* The plan comes last, so a program that ends early has none, and fails. */
static inline int ktap_finish(void)
{
	ktap_start();
	printf("1..%u\n", ktap_count);
	return !!ktap_failed;
}

static inline void ktap_expect(bool holds, const char *text, const char *file,
			       int line)
{
	if (holds)
		return;
	printf("# %s:%d: expected %s\n", file, line, text);
	longjmp(ktap_failure, 1);
}

static inline void ktap_expect_near(double value, double expected,
				    double tolerance, const char *text,
				    const char *file, int line)
{
	if (fabs(value - expected) <= tolerance)
		return;
	printf("# %s:%d: %s is %.10g, expected %.10g within %.3g\n", file, line,
	       text, value, expected, tolerance);
	longjmp(ktap_failure, 1);
}

/* Five standard deviations of a frequency: chance fails 1 check in 1.7 million. */
static inline double ktap_noise(double probability, double trials)
{
	return 5 * sqrt(probability * (1 - probability) / trials);
}

static inline bool ktap_passes(const struct ktap_test *test)
{
	if (setjmp(ktap_failure))
		return false;
	test->run();
	return true;
}

/* KTAP_ONLY in the environment names the one test to run. */
static inline int ktap_run(const struct ktap_test *tests, size_t count)
{
	const char *only = getenv("KTAP_ONLY");
	size_t i;

	ktap_start();
	for (i = 0; i < count; i++)
		if (!only || !strcmp(only, tests[i].name))
			ktap_result(ktap_passes(&tests[i]), tests[i].name);
	if (only && !ktap_count) {
		printf("# there is no test named %s\n", only);
		ktap_result(false, "KTAP_ONLY");
	}
	return ktap_finish();
}

#endif
