// Parses the address, and reads the credentials from a file or the environment.
#include "store/clickhouse_address.h"

#include "base/memory.h"
#include "base/text_file.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
#define DIGITS "0123456789"

enum {
	CREDENTIALS_MAX = 4096,
};

static bool set_name(char out[CLICKHOUSE_NAME_SIZE], const char *name, const char *allowed) {
	size_t length = strlen(name);
	if (length == 0 || length >= CLICKHOUSE_NAME_SIZE || strspn(name, allowed) != length)
		return false;
	memcpy(out, name, length + 1);
	return true;
}

bool clickhouse_address_set_cluster(struct clickhouse_address *address, const char *name, struct error *error) {
	return set_name(address->cluster, name, LETTERS DIGITS "-") ||
	       fail(error, "a ClickHouse cluster's name is up to 63 letters, digits, hyphens and underscores");
}

static bool is_port(const char *text) {
	unsigned long port = strtoul(text, NULL, 10);
	return strspn(text, DIGITS) == strlen(text) && port > 0 && port <= UINT16_MAX;
}

bool clickhouse_address_add_server(struct clickhouse_address *address, const char *server, struct error *error) {
	bool bracketed = server[0] == '[';
	size_t host = bracketed ? 1 + strspn(server + 1, DIGITS "abcdefABCDEF:.") : strspn(server, LETTERS DIGITS ".-");
	bool has_host = bracketed ? server[host++] == ']' : host > 0;
	if (!has_host || (server[host] != '\0' && (server[host] != ':' || !is_port(server + host + 1))))
		return fail(error, "write a ClickHouse address as clickhouse://HOST:8123/DATABASE, with the HTTP port");
	struct buffer whole = {0};
	buffer_printf(&whole, "%s%s", server, server[host] != '\0' ? "" : address->secure ? ":8443" : ":8123");
	address->servers = reallocate(address->servers, address->server_count + 1, sizeof(*address->servers));
	address->servers[address->server_count++] = (char *)whole.data;
	for (size_t i = 0; i + 1 < address->server_count; i++)
		if (strcmp(address->servers[i], buffer_text(&whole)) == 0)
			return fail(error,
				    "%s stands for two ClickHouse servers; list each once, with its HTTP port, as "
				    "in clickhouse://HOST:PORT,HOST:PORT/DATABASE",
				    buffer_text(&whole));
	return true;
}

static void replace_text(char **place, const char *text) {
	free(*place);
	*place = text != NULL ? copy_text(text) : NULL;
}

static bool read_credentials(struct clickhouse_address *address, const char *path, struct error *error) {
	struct buffer content = {0};
	bool ok = text_file_read(path, CREDENTIALS_MAX, &content, error);
	char *line = (char *)buffer_text(&content);
	line += strspn(line, " \t\n");
	line[strcspn(line, "\n")] = '\0';
	const char *user = strsep(&line, ":");
	ok = ok && ((line != NULL && user[0] != '\0') || fail(error, "%s: write one line, USER:PASSWORD", path));
	if (ok) {
		replace_text(&address->user, user);
		replace_text(&address->password, line);
	}
	buffer_free(&content);
	return ok;
}

static bool take_parameter(struct clickhouse_address *address, char *parameter, struct error *error) {
	const char *name = strsep(&parameter, "=");
	char *value = curl_easy_unescape(NULL, parameter != NULL ? parameter : "", 0, NULL);
	bool ok = true;
	if (strcmp(name, "cluster") == 0)
		ok = clickhouse_address_set_cluster(address, value, error);
	else if (strcmp(name, "credentials") == 0)
		ok = read_credentials(address, value, error);
	else if (strcmp(name, "ca") == 0 && address->secure)
		replace_text(&address->ca_file, value);
	else
		ok = fail(error, "a ClickHouse address takes cluster=NAME, credentials=FILE and, after clickhouses://, "
				 "ca=FILE");
	curl_free(value);
	return ok;
}

static bool parse_parts(char *rest, struct clickhouse_address *out, struct error *error) {
	char *path = strsep(&rest, "?");
	char *servers = strsep(&path, "/");
	// A password may hold any of the separators.
	if (strchr(servers, '@') != NULL || (path != NULL && strchr(path, '@') != NULL))
		return fail(error, "a password in the address would show in the list of processes; set CLICKHOUSE_USER "
				   "and CLICKHOUSE_PASSWORD, or add ?credentials=FILE");
	while (servers != NULL)
		if (!clickhouse_address_add_server(out, strsep(&servers, ","), error))
			return false;
	if (path != NULL && path[0] != '\0' && path[strlen(path) - 1] == '/')
		path[strlen(path) - 1] = '\0';
	const char *database = path != NULL && path[0] != '\0' ? path : "iuprobe";
	if (strspn(database, LETTERS) == 0 || !set_name(out->database, database, LETTERS DIGITS))
		return fail(error,
			    "a ClickHouse database's name is a letter and up to 62 letters, digits and underscores");
	while (rest != NULL && rest[0] != '\0')
		if (!take_parameter(out, strsep(&rest, "&"), error))
			return false;
	return true;
}

bool clickhouse_address_parse(const char *text, struct clickhouse_address *out, struct error *error) {
	*out = (struct clickhouse_address){.secure =
						   strncasecmp(text, "clickhouses://", strlen("clickhouses://")) == 0};
	if (!out->secure && strncasecmp(text, "clickhouse://", strlen("clickhouse://")) != 0)
		return fail(error, "a ClickHouse address begins with clickhouse:// or, for HTTPS, clickhouses://");
	replace_text(&out->user, getenv("CLICKHOUSE_USER"));
	replace_text(&out->password, getenv("CLICKHOUSE_PASSWORD"));
	char *rest = copy_text(strstr(text, "://") + strlen("://"));
	bool ok = parse_parts(rest, out, error);
	free(rest);
	return ok;
}

void clickhouse_address_free(struct clickhouse_address *address) {
	for (size_t i = 0; i < address->server_count; i++)
		free(address->servers[i]);
	free(address->servers);
	free(address->ca_file);
	free(address->user);
	free(address->password);
}
