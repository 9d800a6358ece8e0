// SPDX-License-Identifier: GPL-2.0
/* Events are handed over in order. A run that lingers is overtaken by the next and
 * killed in the end, so the backlog drains and the processes are few.
 */
#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "hook.h"
#include "text.h"

#define PATIENCE_US	(2 * USEC_PER_SEC)
#define LIFETIME_US	(60 * USEC_PER_SEC)
#define RETRY_US	(5 * USEC_PER_SEC)

struct run {
	struct run *next;
	char *event;
	pid_t pid;
	__u64 start_us;
};

static char *program;
static struct run *waiting, **waiting_end = &waiting;	/* the oldest first */
static struct run *running;				/* the newest first */
static __u64 retry_us;

static bool is_program(const char *path)
{
	struct stat file;

	if (stat(path, &file) || access(path, X_OK))
		return false;
	errno = EACCES;
	return S_ISREG(file.st_mode);
}

static char *find_on_path(const char *name)
{
	const char *directory = getenv("PATH") ?: "/usr/bin:/bin";
	struct text path;

	while (*directory) {
		int len = strcspn(directory, ":");

		fprintf(text_open(&path), "%.*s/%s", len, directory, name);
		if (is_program(text_close(&path)) && len)
			return path.string;
		free(path.string);
		directory += len + !!directory[len];
	}
	errno = ENOENT;
	return NULL;
}

/* A mistake must show now, and not at the first flood. */
void hook_choose(const char *name)
{
	program = strchr(name, '/') ? allocated(strdup(name)) : find_on_path(name);
	if (program && is_program(program))
		return;
	errx(EXIT_FAILURE, "cannot run %s: %s%s", shell_word(name), strerror(errno),
	     strchr(name, ' ') ? "; for arguments, put the command in a script" : "");
}

/* Takes over @event. */
void hook_add(char *event)
{
	if (!program) {
		free(event);
		return;
	}
	*waiting_end = allocated(calloc(1, sizeof(struct run)));
	(*waiting_end)->event = event;
	waiting_end = &(*waiting_end)->next;
}

/* Returns an errno. Our standard output is for events alone. */
static int spawn(pid_t *pid, int input)
{
	char * const arguments[] = { program, NULL };
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attributes;
	sigset_t none;
	int error;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
	posix_spawn_file_actions_init(&files);
	error = posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO) ?:
		posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO) ?:
		posix_spawn(pid, program, &files, &attributes, arguments, environ);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attributes);
	return error;
}

/* Returns an errno. The input is a file, since a pipe that is not read could fill. */
static int start(struct run *run)
{
	int input = memfd_create("event", MFD_CLOEXEC), error;
	ssize_t size = strlen(run->event);

	if (input < 0)
		return errno;
	errno = ENOSPC;
	error = pwrite(input, run->event, size, 0) == size ? spawn(&run->pid, input) : errno;
	close(input);
	return error;
}

static bool has_ended(const struct run *run, __u64 now_us)
{
	bool overdue = now_us - run->start_us >= LIFETIME_US;
	int status;

	if (waitpid(run->pid, &status, WNOHANG) != run->pid) {
		if (overdue)
			kill(-run->pid, SIGKILL);
		return false;
	}
	if (WIFSIGNALED(status) && overdue)
		warnx("%s was killed after %llu s", shell_word(program),
		      LIFETIME_US / USEC_PER_SEC);
	else if (WIFSIGNALED(status))
		warnx("%s died of signal %d", shell_word(program), WTERMSIG(status));
	else if (WEXITSTATUS(status))
		warnx("%s failed with status %d", shell_word(program), WEXITSTATUS(status));
	return true;
}

static void reap(__u64 now_us)
{
	struct run **link = &running, *run;

	while ((run = *link)) {
		if (has_ended(run, now_us)) {
			*link = run->next;
			free(run);
		} else {
			link = &run->next;
		}
	}
}

/* Call it often, and when a child has ended. Returns whether it is worth waiting for
 * before an exit.
 */
bool hook_advance(void)
{
	__u64 now_us = clock_us(CLOCK_MONOTONIC);
	struct run *run = waiting;
	int error;

	reap(now_us);
	if (running && now_us - running->start_us < PATIENCE_US)
		return true;
	if (!run || now_us < retry_us)
		return false;

	error = start(run);
	if (error) {
		warnx("cannot run %s, so its events wait: %s%s", shell_word(program),
		      strerror(error), error == ENOEXEC ? "; a script must start with #!" : "");
		retry_us = now_us + RETRY_US;
		return false;
	}
	free(run->event);
	run->start_us = now_us;
	waiting = run->next;
	if (!waiting)
		waiting_end = &waiting;
	run->next = running;
	running = run;
	return true;
}
