/* SPDX-License-Identifier: GPL-2.0 */
/* The simulation's agenda: a binary heap, earliest first. */
#ifndef _AUTO_EVENTS_H
#define _AUTO_EVENTS_H

#include <choke/kernel.h>

enum event_type {
	EVENT_SEND, EVENT_RECEIVE, EVENT_TIMER, EVENT_LINK, EVENT_SAMPLE, EVENT_CHANGE,
};

struct event {
	double time;
	u32 index;	/* of a link, a flow or a change */
	u8 type;
};

struct agenda {
	struct event *heap;
	size_t count, size;
};

static inline void *must_have(void *memory)
{
	if (!memory) {
		perror("simulation");
		exit(EXIT_FAILURE);
	}
	return memory;
}

static inline void agenda_add(struct agenda *agenda, struct event event)
{
	size_t at = agenda->count++;

	if (at == agenda->size) {
		agenda->size = 2 * agenda->size + 64;
		agenda->heap = must_have(reallocarray(agenda->heap, agenda->size,
						      sizeof(event)));
	}
	for (; at && agenda->heap[(at - 1) / 2].time > event.time; at = (at - 1) / 2)
		agenda->heap[at] = agenda->heap[(at - 1) / 2];
	agenda->heap[at] = event;
}

/* The agenda must not be empty. */
static inline struct event agenda_next(struct agenda *agenda)
{
	struct event *heap = agenda->heap;
	struct event first = heap[0], last = heap[--agenda->count];
	size_t at = 0, child;

	while ((child = 2 * at + 1) < agenda->count) {
		child += child + 1 < agenda->count &&
			 heap[child + 1].time < heap[child].time;
		if (heap[child].time >= last.time)
			break;
		heap[at] = heap[child];
		at = child;
	}
	heap[at] = last;
	return first;
}

#endif
