// SPDX-License-Identifier: GPL-2.0
/* A 9p transport for guests in virtual time: virtio, but never idle.
 *
 * When the guest idles, QEMU moves its clock straight to the next timer. If it
 * idled while the host read a file, starting a program would take seconds of
 * virtual time, and the more the busier the host. Spinning costs microseconds,
 * because QEMU counts instructions and is slow at the one in cpu_relax().
 */
#include <linux/module.h>
#include <linux/sched.h>
#include <net/9p/9p.h>
#include <net/9p/client.h>
#include <net/9p/transport.h>

static struct p9_trans_module *virtio;
static struct p9_trans_module sync9p;

static int sync9p_request(struct p9_client *client, struct p9_req_t *req)
{
	int err = virtio->request(client, req);

	while (!err && READ_ONCE(req->status) < REQ_STATUS_RCVD) {
		cpu_relax();
		cond_resched();
	}
	return err;
}

static int __init sync9p_init(void)
{
	virtio = v9fs_get_trans_by_name("virtio");
	if (!virtio)
		return -ENODEV;

	sync9p = *virtio;
	sync9p.name = "sync";
	sync9p.owner = THIS_MODULE;
	sync9p.request = sync9p_request;
	/* A zero-copy request sleeps inside the virtio transport. */
	sync9p.zc_request = NULL;
	v9fs_register_trans(&sync9p);
	return 0;
}
module_init(sync9p_init);

MODULE_DESCRIPTION("9p transport that busy-waits for the host");
MODULE_LICENSE("GPL");
