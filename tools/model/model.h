/* SPDX-License-Identifier: GPL-2.0 */
/* A fluid model of one flood among many TCP flows in a CHOKe queue, after
 * Eshete and Jiang's analysis of its transient behaviour. Rates are multiples
 * of the link's, and shares are fractions.
 *
 * All of it follows from one number, the thinning g: a queued flood packet
 * survives to the head with probability exp(-g). In the paper's terms,
 * g = ln((1 - h0) / (1 - 2 h0)) = 1 / a.
 */
#ifndef MODEL_H
#define MODEL_H

#include <math.h>

/* Where the steady share is greatest. */
#define MODEL_PEAK_THINNING 1.0

/* Equation 3. */
static inline double model_rate(double thinning)
{
	double survival = exp(-thinning);

	return thinning * (2 - survival) / (1 + thinning * survival);
}

/* The inverse. The rate grows with the thinning, and is over half of it. */
static inline double model_thinning(double rate)
{
	double low = 0, high = 2 * rate;

	for (int i = 0; i < 64; i++) {
		double middle = (low + high) / 2;

		if (model_rate(middle) < rate)
			low = middle;
		else
			high = middle;
	}
	return high;
}

/* Lemma 7: the share of the link after the rate changed to @new_rate, when
 * @progress of one queueing delay has passed. At 0 that is the steady share
 * (equation 2), and at 1 the extreme (theorem 2).
 */
static inline double model_share(double rate, double new_rate, double progress)
{
	double thinning = model_thinning(rate);

	if (!rate)
		return 0;
	return thinning / (thinning + exp(thinning * (1 + (new_rate / rate - 1) * progress)));
}

static inline double model_steady_share(double rate)
{
	return model_share(rate, rate, 0);
}

static inline double model_buffer_share(double rate)
{
	double survival = exp(-model_thinning(rate));

	return (1 - survival) / (2 - survival);
}

/* Equation 13, as a fraction of the time to send the whole backlog. */
static inline double model_delay(double rate)
{
	return (1 - model_buffer_share(rate)) / (1 - model_steady_share(rate));
}

#endif
