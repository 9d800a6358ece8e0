// SPDX-License-Identifier: GPL-2.0
/* The sets of classes that cake has, numbered as it numbers them, and the part of a
 * shaped link that each class is due. Without a rate, the thresholds are weights.
 */

#include <choke/diffserv.h>

/* What a class is due when those before it take the whole link. */
#define CHOKE_LEAST_DUE		(CHOKE_THRESHOLD_ONE / 128)

enum {
	LE = 1, TOS2 = 2, TOS4 = 4,
	CS1 = 8, AF11 = 10, AF12 = 12, AF13 = 14,
	CS2 = 16, AF21 = 18, AF22 = 20, AF23 = 22,
	CS3 = 24, AF31 = 26, AF32 = 28, AF33 = 30,
	CS4 = 32, AF41 = 34, AF42 = 36, AF43 = 38,
	CS5 = 40, VA = 44, EF = 46, CS6 = 48, CS7 = CHOKE_DSCP_CS7,
};

/* Each is seven eighths of the one before. */
#define EIGHT_CLASSES \
	.classes = 8, .thresholds = { 1024, 896, 784, 686, 600, 525, 460, 402 }, \
	.order = { 7, 6, 5, 4, 3, 2, 1, 0 }

const struct choke_diffserv choke_diffservs[TC_CHOKE_FAMILY_DIFFSERV_MAX + 1] = {
	[TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV3] = {
		.name = "diffserv3",
		.classes = 3,	/* bulk, best effort, voice */
		.default_minor = 2,
		.has_bulk = true,
		.thresholds = { 64, 1024, 256 },
		.order = { 2, 0, 1 },
		.minors = {
			[LE] = 1, [CS1] = 1,
			[TOS4] = 3, [VA] = 3, [EF] = 3, [CS6] = 3, [CS7] = 3,
		},
	},
	[TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV4] = {
		.name = "diffserv4",
		.classes = 4,	/* bulk, best effort, video, voice */
		.default_minor = 2,
		.has_bulk = true,
		.thresholds = { 64, 1024, 512, 256 },
		.order = { 3, 2, 0, 1 },
		.minors = {
			[LE] = 1, [CS1] = 1,
			[TOS4] = 3, [CS2] = 3, [AF21] = 3, [AF22] = 3, [AF23] = 3,
			[CS3] = 3, [AF31] = 3, [AF32] = 3, [AF33] = 3,
			[AF41] = 3, [AF42] = 3, [AF43] = 3,
			[CS4] = 4, [CS5] = 4, [VA] = 4, [EF] = 4, [CS6] = 4, [CS7] = 4,
		},
	},
	[TC_CHOKE_FAMILY_DIFFSERV_DIFFSERV8] = {
		.name = "diffserv8",
		EIGHT_CLASSES,
		.default_minor = 3,
		.minors = {
			[LE] = 1,
			[TOS2] = 2, [CS1] = 2, [AF11] = 2, [AF12] = 2, [AF13] = 2,
			[CS3] = 4, [AF31] = 4, [AF32] = 4, [AF33] = 4,
			[AF41] = 4, [AF42] = 4, [AF43] = 4,
			[TOS4] = 5, [AF21] = 5, [AF22] = 5, [AF23] = 5,
			[CS2] = 6,
			[CS4] = 7, [CS5] = 7, [VA] = 7, [EF] = 7,
			[CS6] = 8, [CS7] = 8,
		},
	},
	[TC_CHOKE_FAMILY_DIFFSERV_PRECEDENCE] = {
		.name = "precedence",
		EIGHT_CLASSES,
		.default_minor = 1,
		.minors = {
			[8 ... 15] = 2, [16 ... 23] = 3, [24 ... 31] = 4, [32 ... 39] = 5,
			[40 ... 47] = 6, [48 ... 55] = 7, [56 ... 63] = 8,
		},
	},
};

/* In their order, the classes are @due their thresholds, of what those before have
 * not @used. Both are parts of CHOKE_THRESHOLD_ONE. The controller keeps busy classes in
 * the proportion of these, and so divides any remainder by it too.
 */
void choke_diffserv_divide(const struct choke_diffserv *diffserv, const u32 *used, u32 *due)
{
	u32 left = CHOKE_THRESHOLD_ONE, i;

	for (i = 0; i < diffserv->classes; i++) {
		u32 class = diffserv->order[i];
		u32 most = min_t(u32, diffserv->thresholds[class], left);

		due[class] = max_t(u32, most, CHOKE_LEAST_DUE);
		left -= min(used[class], most);
	}
	if (diffserv->has_bulk)
		due[0] = max_t(u32, due[0] * (CHOKE_THRESHOLD_ONE - left) / CHOKE_THRESHOLD_ONE,
			       CHOKE_LEAST_DUE);
}
