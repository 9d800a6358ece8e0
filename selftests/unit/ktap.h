/* SPDX-License-Identifier: GPL-2.0 */
/* Run a table of test functions and print KTAP. A test ends at its first
 * failed expectation.
 */
#ifndef _UNIT_KTAP_H
#define _UNIT_KTAP_H

#include <math.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>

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

static inline int ktap_run(const struct ktap_test *tests, size_t count)
{
	bool all_passed = true;
	size_t i;

	setlinebuf(stdout);
	printf("KTAP version 1\n1..%zu\n", count);
	for (i = 0; i < count; i++) {
		bool passed = ktap_passes(&tests[i]);

		printf("%sok %zu %s\n", passed ? "" : "not ", i + 1, tests[i].name);
		all_passed &= passed;
	}
	return !all_passed;
}

#endif
