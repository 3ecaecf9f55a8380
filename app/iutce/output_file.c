// Writes a draft beside the file, and renames it.
#include "output_file.h"

#include "base/buffer.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *volatile unfinished;

// A hidden draft would keep subscribers' data where nobody looks.
static void remove_and_end(int signal_number) {
	if (unfinished != NULL)
		unlink(unfinished);
	signal(signal_number, SIG_DFL);
	raise(signal_number);
}

static void remove_on_signals(const char *draft) {
	static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
	unfinished = draft;
	signal(SIGXFSZ, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++)
		if (signal(endings[i], remove_and_end) == SIG_IGN)
			signal(endings[i], SIG_IGN);
}

static FILE *open_draft(struct output_file *file, const char *path) {
	// A link stays, and what it points to is replaced.
	file->path = realpath(path, NULL) ?: copy_text(path);
	const char *slash = strrchr(file->path, '/');
	struct buffer draft = {0};
	buffer_printf(&draft, "%.*s.draft-XXXXXX", slash != NULL ? (int)(slash + 1 - file->path) : 0, file->path);
	file->draft = (char *)buffer_text(&draft);
	int descriptor = mkostemp(file->draft, O_CLOEXEC);
	if (descriptor < 0)
		return NULL;
	remove_on_signals(file->draft);
	return fdopen(descriptor, "w");
}

bool output_file_open(struct output_file *file, const char *path, struct error *error) {
	struct stat status;
	*file = (struct output_file){0};
	if (strcmp(path, "-") == 0)
		file->stream = stdout;
	else if (stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || access(path, W_OK) != 0))
		file->stream = fopen(path, "we");
	else
		file->stream = open_draft(file, path);
	if (file->stream != NULL)
		return true;
	fail(error, "cannot write %s: %s", path, strerror(errno));
	return output_file_close(file, false, error);
}

bool output_file_close(struct output_file *file, bool whole, struct error *error) {
	bool closed = file->stream == NULL || file->stream == stdout || fclose(file->stream) == 0;
	if (whole && (!closed || (file->draft != NULL && rename(file->draft, file->path) != 0)))
		whole = fail(error, "cannot write %s: %s", file->path ?: "the output", strerror(errno));
	if (!whole && unfinished != NULL)
		unlink(unfinished);
	unfinished = NULL;
	free(file->draft);
	free(file->path);
	return whole;
}
