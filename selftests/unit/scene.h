/* SPDX-License-Identifier: GPL-2.0 */
/* Offer one arrival to the same queue many times, and measure what happens. */
#ifndef _UNIT_SCENE_H
#define _UNIT_SCENE_H

#include "harness.h"
#include "ktap.h"

#define SCENE_TRIALS	20000
#define SCENE_FLOW	1	/* the arrival's */

/* Queued in this order: own packets, a rival's, then one for each stranger. */
struct scene {
	u32 own;
	u32 rival;
	u32 strangers;
	u32 class;		/* of the arrival and of its own packets */
	u32 rival_class;
	u32 stranger_class;
	double average;		/* RED modes: as the arrival finds it */
	double factor;		/* choker and chokew: before the arrival */
};

/* Means over the trials. */
struct outcome {
	double matched;
	double early;
	double victims;
	double markable;
};

static struct rig rig;

static inline void scene_set(const struct scene *scene)
{
	u32 i, len;

	rig_clear(&rig);
	rig_fill(&rig, SCENE_FLOW, scene->class, scene->own);
	rig_fill(&rig, SCENE_FLOW + 1, scene->rival_class, scene->rival);
	for (i = 0; i < scene->strangers; i++)
		rig_fill(&rig, SCENE_FLOW + 2 + i, scene->stranger_class, 1);

	/* Allow for the sample that the arrival will add. */
	len = rig_len(&rig);
	rig.aqm.average.idle_since = 0;
	rig.aqm.average.value = 0;
	if (scene->average)
		rig.aqm.average.value =
			ldexp(len + (scene->average - len) /
				    (1 - ldexp(1, -(int)rig.aqm.average.weight_shift)),
			      CHOKE_AVERAGE_SHIFT);
	if (BIT(rig.config.mode) & CHOKE_FACTOR_MODES)
		rig.aqm.choker.vars.factor = ldexp(scene->factor, 32);
}

static inline struct outcome scene_play(struct scene scene)
{
	u32 trial, markable = 0;

	memset(rig.verdicts, 0, sizeof(rig.verdicts));
	for (trial = 0; trial < SCENE_TRIALS; trial++) {
		scene_set(&scene);
		rig_offer(&rig, SCENE_FLOW, scene.class);
		markable += rig.may_mark;
	}
	return (struct outcome) {
		.matched = (double)rig.verdicts[CHOKE_DROP_MATCH] / SCENE_TRIALS,
		.early = (double)rig.verdicts[CHOKE_DROP_EARLY] / SCENE_TRIALS,
		.victims = (double)rig.verdicts[CHOKE_DROP_VICTIM] / SCENE_TRIALS,
		.markable = (double)markable / SCENE_TRIALS,
	};
}

#define play(...)	scene_play((struct scene) { __VA_ARGS__ })

static inline bool happens_with(double frequency, double probability)
{
	if (fabs(frequency - probability) <= ktap_noise(probability, SCENE_TRIALS))
		return true;
	printf("# frequency %g, probability %g\n", frequency, probability);
	return false;
}

#endif
