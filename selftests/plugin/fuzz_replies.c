// SPDX-License-Identifier: GPL-2.0
/* libFuzzer target: any bytes from the kernel, as options or as statistics,
 * come out as printable text and well-formed JSON.
 */
#include <stdlib.h>
#include <string.h>

#include "fake_tc.h"
#include "fuzz.h"

int fuzz_one(const __u8 *data, size_t size)
{
	struct nlattr *nest;

	if (size > UINT16_MAX - MNL_ATTR_HDRLEN)
		return 0;

	/* No slack, so that ASan sees a read of one byte too many. */
	nest = malloc(MNL_ATTR_HDRLEN + size);
	nest->nla_type = TCA_OPTIONS;
	nest->nla_len = MNL_ATTR_HDRLEN + size;
	memcpy(mnl_attr_get_payload(nest), data, size);

	fake_print_options(nest, false);
	fake_print_options(nest, true);
	fake_print_stats(nest, false);
	fake_print_stats(nest, true);
	free(nest);
	return 0;
}
