// SPDX-License-Identifier: GPL-2.0
/* Commits the named fault as it loads, to show that tools/vm/run notices. */
#include <linux/module.h>
#include <linux/nsproxy.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/workqueue.h>
#include <net/net_namespace.h>

/* A stale pointer on a stack can hide one leak, but not all of these. */
#define LEAKS 16

static char *fault = "none";
module_param(fault, charp, 0);

static char *object;

static void use_after_free(void)
{
	WRITE_ONCE(object, kstrdup(fault, GFP_KERNEL));
	kfree(object);
	pr_info("read %d\n", *READ_ONCE(object));
}

static void count_unlocked(struct work_struct *work)
{
	static unsigned long count;
	unsigned long end = jiffies + 2 * HZ;

	while (time_before(jiffies, end)) {
		count++;
		barrier_data(&count);
	}
}

static void race(void)
{
	static DECLARE_WORK(first, count_unlocked);
	static DECLARE_WORK(second, count_unlocked);

	schedule_work_on(raw_smp_processor_id() ^ 1, &first);
	schedule_work_on(raw_smp_processor_id(), &second);
	flush_work(&first);
	flush_work(&second);
}

static int __init faulty_init(void)
{
	int i;

	if (!strcmp(fault, "warn")) {
		WARN_ON(1);
	} else if (!strcmp(fault, "bug")) {
		WRITE_ONCE(*READ_ONCE(object), 0);
	} else if (!strcmp(fault, "leak")) {
		for (i = 0; i < LEAKS; i++)
			WRITE_ONCE(object, kstrdup(fault, GFP_KERNEL));
	} else if (!strcmp(fault, "use-after-free")) {
		use_after_free();
	} else if (!strcmp(fault, "atomic-sleep")) {
		local_bh_disable();
		might_sleep();
		local_bh_enable();
	} else if (!strcmp(fault, "pin-namespace")) {
		get_net(current->nsproxy->net_ns);
	} else if (!strcmp(fault, "race")) {
		race();
	}
	return 0;
}
module_init(faulty_init);

MODULE_DESCRIPTION("Deliberate faults, for testing the VM runner");
MODULE_LICENSE("GPL");
