// A key file has lines of `public-key = "Z85"` or `secret-key = "Z85"`; a bare line of Z85 is a public key.
#include "delivery/keys.h"

#include "base/text_file.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum {
	KEY_TEXT_LENGTH = KEY_SIZE / 4 * 5,
	KEY_FILE_MAX = 4 << 20,
};

static bool write_new_file(const char *path, mode_t mode, const char *text, struct error *error) {
	int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
	if (file < 0)
		return fail(error, "cannot create %s: %s%s", path, strerror(errno),
			    errno == EEXIST ? "; a key is never replaced, so remove it or choose another name" : "");
	bool written = fchmod(file, mode) == 0 && dprintf(file, "%s", text) == (int)strlen(text) && fsync(file) == 0;
	if (!written) {
		fail(error, "cannot write %s: %s", path, strerror(errno));
		unlink(path);
	}
	close(file);
	return written;
}

bool keys_generate(const char *name, struct error *error) {
	char public_key[KEY_TEXT_LENGTH + 1], secret_key[KEY_TEXT_LENGTH + 1];
	char secret_path[PATH_MAX + sizeof(".key")], public_path[sizeof(secret_path)], text[256];
	if (zmq_curve_keypair(public_key, secret_key) != 0)
		return fail(error, "cannot make a key: this ZeroMQ library was built without CURVE");
	snprintf(secret_path, sizeof(secret_path), "%s.key", name);
	snprintf(public_path, sizeof(public_path), "%s.pub", name);

	snprintf(text, sizeof(text),
		 "# Keep this file secret.\ncurve\n    public-key = \"%s\"\n    secret-key = \"%s\"\n", public_key,
		 secret_key);
	if (!write_new_file(secret_path, 0600, text, error))
		return false;
	snprintf(text, sizeof(text), "curve\n    public-key = \"%s\"\n", public_key);
	if (write_new_file(public_path, 0644, text, error))
		return true;
	unlink(secret_path);
	return false;
}

static char *trimmed(char *text) {
	text += strspn(text, " \t");
	for (size_t length = strlen(text); length > 0 && isspace((unsigned char)text[length - 1]);)
		text[--length] = '\0';
	return text;
}

// No key begins with '#', and none holds a blank or a quote. One may begin with '='.
static bool read_key(char *text, struct buffer *out) {
	text += strspn(text, " \t\"'");
	size_t length = strcspn(text, " \t\"'");
	const char *rest = text + length + strspn(text + length, " \t\"'");
	if (rest[0] != '\0' && rest[0] != '#')
		return false;
	text[length] = '\0';
	return length == KEY_TEXT_LENGTH && zmq_z85_decode(buffer_extend(out, KEY_SIZE), text) != NULL;
}

static bool read_line(char *line, struct buffer *public_keys, struct buffer *secret_keys) {
	if (line[0] == '\0' || line[0] == '#' || strcmp(line, "curve") == 0 || strcmp(line, "metadata") == 0)
		return true;
	bool secret = strncmp(line, "secret-key", strlen("secret-key")) == 0;
	if (!secret && strncmp(line, "public-key", strlen("public-key")) != 0)
		return read_key(line, public_keys);
	char *equals = strchr(line, '=');
	return equals != NULL && read_key(equals + 1, secret ? secret_keys : public_keys);
}

static bool read_file(const char *path, struct buffer *public_keys, struct buffer *secret_keys, struct error *error) {
	struct buffer text = {0};
	bool sound = text_file_read(path, KEY_FILE_MAX, &text, error);
	char *rest = (char *)buffer_text(&text);
	for (unsigned number = 1; sound && rest != NULL; number++)
		if (!read_line(trimmed(strsep(&rest, "\n")), public_keys, secret_keys))
			sound = fail(error, "%s:%u: this is not a key; use the files that 'iutce keygen' makes", path,
				     number);
	buffer_free(&text);
	return sound;
}

static bool complete_pair(const char *path, const struct buffer *secret_keys, struct key_pair *out,
			  struct error *error) {
	if (secret_keys->length != KEY_SIZE)
		return fail(error, "%s does not hold one secret key; give the .key file that 'iutce keygen' made",
			    path);
	char secret_key[KEY_TEXT_LENGTH + 1], public_key[KEY_TEXT_LENGTH + 1];
	memcpy(out->secret_key, secret_keys->data, KEY_SIZE);
	if (zmq_curve_public(public_key, zmq_z85_encode(secret_key, out->secret_key, KEY_SIZE)) != 0)
		return fail(error, "cannot use %s: this ZeroMQ library was built without CURVE", path);
	zmq_z85_decode(out->public_key, public_key);
	struct stat status;
	if (stat(path, &status) == 0 && (status.st_mode & S_IROTH))
		log_warning("every user can read the secret key %s; run chmod 600 on it", path);
	return true;
}

bool keys_read_pair(const char *path, struct key_pair *out, struct error *error) {
	struct buffer public_keys = {0}, secret_keys = {0};
	bool sound =
		read_file(path, &public_keys, &secret_keys, error) && complete_pair(path, &secret_keys, out, error);
	buffer_free(&public_keys);
	buffer_free(&secret_keys);
	return sound;
}

static bool read_public_file(const char *path, struct buffer *out, struct error *error) {
	struct buffer secret_keys = {0};
	bool sound = read_file(path, out, &secret_keys, error);
	if (sound && secret_keys.length > 0)
		sound = fail(error, "%s holds a secret key, which should stay with its owner; give the .pub file",
			     path);
	buffer_free(&secret_keys);
	return sound;
}

bool keys_read_public(const char *path, uint8_t out[KEY_SIZE], struct error *error) {
	struct buffer keys = {0};
	bool sound = read_public_file(path, &keys, error);
	if (sound && keys.length == KEY_SIZE)
		memcpy(out, keys.data, KEY_SIZE);
	else if (sound)
		sound = fail(error, "%s does not hold exactly one public key; give the other end's .pub file", path);
	buffer_free(&keys);
	return sound;
}

static bool read_folder(const char *path, DIR *folder, struct buffer *out, struct error *error) {
	bool sound = true;
	for (struct dirent *entry; sound && (entry = readdir(folder)) != NULL;) {
		const char *ending = strrchr(entry->d_name, '.');
		if (entry->d_name[0] == '.' || ending == NULL || strcmp(ending, ".pub") != 0)
			continue;
		char file[PATH_MAX];
		snprintf(file, sizeof(file), "%s/%s", path, entry->d_name);
		sound = read_public_file(file, out, error);
	}
	closedir(folder);
	return sound;
}

bool keys_read_allowed(struct config_texts paths, struct buffer *out, struct error *error) {
	for (size_t i = 0; i < paths.count; i++) {
		const char *path = paths.items[i];
		DIR *folder = opendir(path);
		if (!(folder != NULL ? read_folder(path, folder, out, error) : read_public_file(path, out, error)))
			return false;
	}
	return true;
}
