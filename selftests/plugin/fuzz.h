/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FUZZ_H
#define FUZZ_H

#include <linux/types.h>
#include <stddef.h>

int LLVMFuzzerTestOneInput(const __u8 *data, size_t size);

#endif
