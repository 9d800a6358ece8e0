/* SPDX-License-Identifier: GPL-2.0 */
/* The congestion window of a bulk sender, after RFC 5681 and RFC 9438. The
 * path keeps order, so an acknowledgment shows every earlier gap to be a loss.
 */
#ifndef _AUTO_TCP_H
#define _AUTO_TCP_H

#include <math.h>

#include <choke/kernel.h>

#define TCP_MIN_RTO	0.2
#define TCP_CUBIC_C	0.4

struct tcp {
	bool cubic;
	bool probed;		/* a tail loss probe is out */
	u64 sent, acked;	/* serial numbers of transmissions */
	u64 recover;		/* no new reduction until this is acknowledged */
	double window, threshold;
	double peak, epoch, plateau, reno_window;	/* CUBIC's curve */
	double srtt, min_rtt;
	double backoff;
	int late_acks;
};

static inline void tcp_init(struct tcp *tcp, bool cubic, double rtt)
{
	*tcp = (struct tcp) {
		.cubic = cubic, .window = 10, .threshold = INFINITY,
		.srtt = rtt, .min_rtt = INFINITY, .backoff = 1,
	};
}

static inline double tcp_beta(const struct tcp *tcp)
{
	return tcp->cubic ? 0.7 : 0.5;
}

static inline void tcp_reduce(struct tcp *tcp)
{
	tcp->peak = tcp->window < tcp->peak ? 0.85 * tcp->window : tcp->window;
	tcp->threshold = fmax(floor(tcp->window * tcp_beta(tcp)), 2);
	tcp->recover = tcp->sent;
	tcp->epoch = 0;
}

static inline void tcp_grow_cubic(struct tcp *tcp, double now)
{
	double t, goal;

	if (!tcp->epoch) {
		tcp->epoch = now;
		tcp->peak = fmax(tcp->peak, tcp->window);
		tcp->plateau = cbrt((tcp->peak - tcp->window) / TCP_CUBIC_C);
		tcp->reno_window = tcp->window;
	}
	t = now + tcp->min_rtt - tcp->epoch - tcp->plateau;
	tcp->reno_window += 0.53 / tcp->window;
	goal = fmax(tcp->peak + TCP_CUBIC_C * t * t * t, tcp->reno_window);
	tcp->window += fmin(fmax(goal / tcp->window - 1, 0), 0.5);
}

/* HyStart: CUBIC leaves slow start when the round trip lengthens. */
static inline void tcp_slow_start(struct tcp *tcp, double rtt)
{
	double rise = fmin(fmax(tcp->min_rtt / 8, 0.004), 0.016);

	tcp->window++;
	tcp->late_acks = rtt > tcp->min_rtt + rise ? tcp->late_acks + 1 : 0;
	if (tcp->cubic && tcp->window >= 16 && tcp->late_acks >= 16)
		tcp->threshold = tcp->window;
}

static inline void tcp_ack(struct tcp *tcp, u64 serial, bool marked, double rtt,
			   double now)
{
	u64 lost = serial - tcp->acked - 1;

	tcp->acked = serial;
	tcp->srtt += (rtt - tcp->srtt) / 8;
	tcp->min_rtt = fmin(tcp->min_rtt, rtt);
	tcp->backoff = 1;
	tcp->probed = false;

	if ((lost && serial - 1 > tcp->recover) ||
	    (marked && serial > tcp->recover))
		tcp_reduce(tcp);

	if (serial <= tcp->recover + 1 && tcp->window > tcp->threshold)
		tcp->window = serial >= tcp->recover ? tcp->threshold :
			      fmax(tcp->window - (1 - tcp_beta(tcp)) - lost,
				   tcp->threshold);
	else if (serial <= tcp->recover)
		return;
	else if (tcp->window < tcp->threshold)
		tcp_slow_start(tcp, rtt);
	else if (tcp->cubic)
		tcp_grow_cubic(tcp, now);
	else
		tcp->window += 1 / tcp->window;
}

/* Delayed acknowledgments release packets in pairs. */
static inline int tcp_quota(const struct tcp *tcp)
{
	int room = (int)tcp->window - (int)(tcp->sent - tcp->acked);

	return tcp->window >= 4 && room < 2 ? 0 : room;
}

static inline bool tcp_may_probe(const struct tcp *tcp)
{
	return !tcp->probed && tcp->acked > tcp->recover &&
	       tcp->sent - tcp->acked > 1;
}

static inline double tcp_patience(const struct tcp *tcp)
{
	if (tcp_may_probe(tcp))
		return 2 * tcp->srtt + 0.008;
	return (tcp->srtt + fmax(TCP_MIN_RTO, tcp->srtt)) * tcp->backoff;
}

/* The caller then sends one packet. */
static inline void tcp_time_out(struct tcp *tcp)
{
	if (tcp_may_probe(tcp)) {
		tcp->probed = true;
		return;
	}
	if (tcp->backoff == 1)
		tcp_reduce(tcp);
	tcp->window = 1;
	tcp->acked = tcp->sent;
	tcp->recover = tcp->sent;
	tcp->backoff = fmin(2 * tcp->backoff, 512);
}

#endif
