/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM choke_family

#if !defined(_CHOKE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _CHOKE_TRACE_H

#include <linux/tracepoint.h>

#include <choke/queue.h>

TRACE_DEFINE_ENUM(CHOKE_ADMIT);
TRACE_DEFINE_ENUM(CHOKE_MATCHED);
TRACE_DEFINE_ENUM(CHOKE_EARLY);
TRACE_DEFINE_ENUM(CHOKE_VICTIM);
TRACE_DEFINE_ENUM(CHOKE_NO_ROOM);
TRACE_DEFINE_ENUM(CHOKE_OTHER);
TRACE_DEFINE_ENUM(CHOKE_MARKED);

TRACE_EVENT(choke_family_verdict,
	    TP_PROTO(const struct Qdisc *sch, const struct sk_buff *skb,
		     enum choke_verdict verdict, u32 tag, u32 class),

	    TP_ARGS(sch, skb, verdict, tag, class),

	    TP_STRUCT__entry(__array(char, dev, IFNAMSIZ)
			     __field(const void *, skbaddr)
			     __field(u32, handle)
			     __field(u32, verdict)
			     __field(u32, tag)
			     __field(u32, class)
			     __field(u32, len)
			     __field(u32, qlen)),

	    TP_fast_assign(strscpy_pad(__entry->dev, qdisc_dev(sch)->name, IFNAMSIZ);
			   __entry->skbaddr = skb;
			   __entry->handle = sch->handle;
			   __entry->verdict = verdict;
			   __entry->tag = tag;
			   __entry->class = class + 1;
			   __entry->len = qdisc_pkt_len(skb);
			   __entry->qlen = sch->q.qlen;),

	    TP_printk("dev=%s handle=%x: verdict=%s tag=%08x class=%u len=%u qlen=%u skbaddr=%p",
		      __entry->dev, __entry->handle >> 16,
		      __print_symbolic(__entry->verdict,
				       { CHOKE_ADMIT, "admitted" },
				       { CHOKE_MATCHED, "matched" },
				       { CHOKE_EARLY, "early" },
				       { CHOKE_VICTIM, "victim" },
				       { CHOKE_NO_ROOM, "pdrop" },
				       { CHOKE_OTHER, "other" },
				       { CHOKE_MARKED, "marked" }),
		      __entry->tag, __entry->class, __entry->len, __entry->qlen,
		      __entry->skbaddr)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH choke
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
