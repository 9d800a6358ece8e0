// SPDX-License-Identifier: GPL-2.0
/* libFuzzer target: any command line is refused with a message, or makes a
 * request that is the same after it has been printed and typed back.
 */
#undef NDEBUG
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "fake_tc.h"
#include "fuzz.h"

int fuzz_one(const __u8 *data, size_t size)
{
	char *line = strndup((const char *)data, size);
	const struct nlattr *request;
	struct nlattr *first;

	request = fake_parse(line, VERB_REPLACE);
	free(line);
	if (!request)
		return 0;

	first = malloc(request->nla_len);
	memcpy(first, request, request->nla_len);
	fake_print_options(first, true);

	request = fake_parse(fake_print_options(first, false), VERB_REPLACE);
	assert(request && !memcmp(request, first, first->nla_len));
	free(first);
	return 0;
}
