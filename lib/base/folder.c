// mkdir -p, and a check that the result can be written.
#include "base/folder.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool folder_make(const char *path, struct error *error) {
	char *parent = copy_text(path);
	for (char *slash = parent; *slash != '\0' && (slash = strchr(slash + 1, '/')) != NULL; *slash = '/') {
		*slash = '\0';
		mkdir(parent, 0700); // a failure shows below
	}
	free(parent);
	struct stat status;
	if ((mkdir(path, 0700) != 0 && errno != EEXIST) || stat(path, &status) != 0)
		return fail(error, "cannot make the folder %s: %s", path, strerror(errno));
	if (!S_ISDIR(status.st_mode))
		return fail(error, "%s is not a folder; name one, or a path that is free", path);
	if (faccessat(AT_FDCWD, path, W_OK | X_OK, AT_EACCESS) != 0)
		return fail(error, "cannot write in %s: %s; name a folder that this user may write", path,
			    strerror(errno));
	return true;
}
