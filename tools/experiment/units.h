/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers with units. Each parser returns false unless it used all the text. */
#ifndef EXPERIMENT_UNITS_H
#define EXPERIMENT_UNITS_H

#include <stdbool.h>

bool parse_number(const char *text, double *value);
bool parse_rate(const char *text, double *bits_per_second);
bool parse_time(const char *text, double *seconds);
bool parse_size(const char *text, double *bytes);
bool parse_dscp_name(const char *text, double *code);

/* Says what a rate such as "95Mbps" means to tc, as the plugin does. */
void warn_of_bytes(const char *option, const char *text, double bits_per_second);

#endif
