// SPDX-License-Identifier: GPL-2.0
/* What older kernels lack, where it is too much for a header. */

#include <choke/compat.h>

#ifndef CHOKE_HAVE_EXTACK_BUFFER
/* Needs the RTNL. The text is read after that is released, so each refusal takes
 * the next of many buffers, to be left alone until its reply has gone.
 */
void choke_format_extack(struct netlink_ext_ack *extack, const char *format, ...)
{
	static char recent[64][80];
	static unsigned int next;
	va_list arguments;
	char *text;

	if (!extack)
		return;

	text = recent[next++ % ARRAY_SIZE(recent)];
	va_start(arguments, format);
	vsnprintf(text, sizeof(recent[0]), format, arguments);
	va_end(arguments);
	extack->_msg = text;
}
#endif
