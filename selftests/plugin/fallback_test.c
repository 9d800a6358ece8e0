// SPDX-License-Identifier: GPL-2.0
/* In a tc that hides its printing functions, the plugin finds out whether to
 * print JSON. That must leave no trace, however stdout is buffered.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../lib/ktap.h"
#include "utils.h"

static bool json;

void print_nl(void)
{
	if (!json)
		printf("%s", "\n");
}

/* It ends without a flush, so only a stream that is as eager as before gets all out. */
static void print_two_qdiscs(int buffering)
{
	static char buffer[BUFSIZ];

	setvbuf(stdout, buffering == _IONBF ? NULL : buffer, buffering, sizeof(buffer));
	for (unsigned int i = 1; i <= 2; i++) {
		printf("<");
		fallback_start(false);
		print_uint(PRINT_ANY, "limit", "limit %u", i);
		printf(">\n");
	}
	if (buffering == _IOFBF)
		fflush(stdout);
	_exit(0);
}

static bool prints(int buffering, const char *expected)
{
	FILE *file = tmpfile();
	char got[64] = "";
	int status;
	pid_t child;

	child = file ? fork() : -1;
	if (child < 0)
		err(1, "cannot start a child");
	if (!child) {
		dup2(fileno(file), STDOUT_FILENO);
		print_two_qdiscs(buffering);
	}
	if (wait(&status) < 0 || pread(fileno(file), got, sizeof(got) - 1, 0) < 0)
		err(1, "cannot read the child's output");
	fclose(file);
	return !status && !strcmp(got, expected);
}

static void check_buffering(int buffering)
{
	json = false;
	expect(prints(buffering, "<limit 1>\n<limit 2>\n"));
	json = true;
	expect(prints(buffering, "<\"limit\":1>\n<\"limit\":2>\n"));
}

static void fully_buffered(void)
{
	check_buffering(_IOFBF);
}

static void line_buffered(void)
{
	check_buffering(_IOLBF);
}

static void unbuffered(void)
{
	check_buffering(_IONBF);
}

int main(void)
{
	static const struct ktap_test tests[] = {
		KTAP_TEST(fully_buffered), KTAP_TEST(line_buffered), KTAP_TEST(unbuffered),
	};

	return ktap_run(tests, ARRAY_SIZE(tests));
}
