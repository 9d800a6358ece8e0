/* SPDX-License-Identifier: GPL-2.0 */
/* Calls the plugin as tc would, with no kernel and no tc, on any CPU. */
#ifndef FAKE_TC_H
#define FAKE_TC_H

#include <libmnl/libmnl.h>

#include "../../tc/choke_family.h"

#define VERB_ADD	(NLM_F_CREATE | NLM_F_EXCL)
#define VERB_CHANGE	0
#define VERB_REPLACE	(NLM_F_CREATE | NLM_F_REPLACE)

/* The device's speed in bytes per second, for "bandwidth 50%". */
#define FAKE_LINK_RATE	125000000

/* What a call returns is valid until the next call of the same function. */

/* The request's TCA_OPTIONS, or NULL. Words are separated by spaces. */
const struct nlattr *fake_parse(const char *line, unsigned int verb);

/* What the last fake_parse() wrote to stderr. */
const char *fake_errors(void);

/* These abort unless the output is printable and, as JSON, well formed. */
const char *fake_print_options(const struct nlattr *nest, bool json);
const char *fake_print_stats(const struct nlattr *nest, bool json);

#endif
