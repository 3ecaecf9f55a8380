// Checks the Host header and the token, and keeps browsers' sessions.
#include "web/access.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/memory.h"
#include "base/text_file.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	TOKEN_MIN = 16,
	SECRET_SIZE = 256,
	TOKEN_FILE_MAX = 4096,
	SESSIONS = 256,
	SESSION_SECONDS = 12 * 3600,
};

// Padded with zeros, so that comparing takes the same time whatever the length.
struct secret {
	char text[SECRET_SIZE];
};

struct session {
	struct secret secret;
	uint64_t expiry;
};

struct access {
	const struct listener *listener;
	struct config_texts hosts;
	char machine_name[HOST_NAME_SIZE];
	bool has_token, over_tls, behind_proxy;
	struct secret token;
	pthread_mutex_t lock; // of the sessions
	struct session sessions[SESSIONS];
};

static bool secret_equals(const struct secret *secret, const char *text) {
	if (text == NULL || strlen(text) >= SECRET_SIZE)
		return false;
	struct secret offered = {0};
	memcpy(offered.text, text, strlen(text));
	volatile unsigned difference = 0;
	for (size_t i = 0; i < SECRET_SIZE; i++)
		difference |= (unsigned)(secret->text[i] ^ offered.text[i]);
	return difference == 0;
}

static bool parse_token(const char *text, struct secret *token) {
	static const char space[] = " \t\n";
	text += strspn(text, space);
	size_t length = 0;
	while (text[length] > ' ' && text[length] < 0x7f)
		length++;
	if (length < TOKEN_MIN || length >= SECRET_SIZE || text[length + strspn(text + length, space)] != '\0')
		return false;
	memcpy(token->text, text, length);
	return true;
}

static bool read_token(const char *path, struct secret *token, struct error *error) {
	struct buffer text = {0};
	bool ok = text_file_read(path, TOKEN_FILE_MAX, &text, error);
	if (ok && !parse_token(buffer_text(&text), token))
		ok = fail(error,
			  "%s: a token is one word of %d to %d ASCII characters; make one with 'openssl rand -hex 32'",
			  path, TOKEN_MIN, SECRET_SIZE - 1);
	buffer_free(&text);
	struct stat file;
	if (ok && stat(path, &file) == 0 && (file.st_mode & S_IROTH))
		log_warning("%s: every user can read this token; run 'chmod 600' on it", path);
	return ok;
}

static bool check_exposure(const struct web_settings *settings, const struct listener *listener, struct error *error) {
	if ((settings->certificate_file == NULL) != (settings->key_file == NULL))
		return fail(error, "HTTPS needs both a certificate file and a key file");
	if (settings->behind_tls_proxy && settings->token_file == NULL)
		return fail(error, "a proxy opens HTTP to other machines, so a token is required; give a token file");
	bool has_tls = settings->certificate_file != NULL || settings->behind_tls_proxy;
	if (!listener->loopback && (settings->token_file == NULL || !has_tls))
		return fail(
			error,
			"serving HTTP on %s, beyond loopback, requires a token and TLS; give a token file and either "
			"a certificate with its key or a declared TLS proxy (see --help), or listen on 127.0.0.1",
			listener->host);
	return true;
}

struct access *access_create(const struct web_settings *settings, const struct listener *listener,
			     struct error *error) {
	struct secret token = {0};
	if (!check_exposure(settings, listener, error) ||
	    (settings->token_file != NULL && !read_token(settings->token_file, &token, error)))
		return NULL;
	struct access *access = allocate(1, sizeof(*access));
	access->listener = listener;
	access->hosts = settings->hosts;
	access->token = token;
	access->has_token = settings->token_file != NULL;
	access->behind_proxy = settings->behind_tls_proxy;
	access->over_tls = settings->behind_tls_proxy || settings->certificate_file != NULL;
	gethostname(access->machine_name, sizeof(access->machine_name) - 1);
	pthread_mutex_init(&access->lock, NULL);
	return access;
}

void access_destroy(struct access *access) {
	if (access == NULL)
		return;
	pthread_mutex_destroy(&access->lock);
	free(access);
}

bool access_knows_host(const struct request *request) {
	const struct access *access = request->access;
	const char *header = request_header(request, MHD_HTTP_HEADER_HOST);
	char host[HOST_NAME_SIZE], allowed[HOST_NAME_SIZE];
	if (header == NULL || split_host(header, host) == NULL)
		return false;
	for (size_t i = 0; i < access->hosts.count; i++)
		if (split_host(access->hosts.items[i], allowed) != NULL && strcasecmp(host, allowed) == 0)
			return true;
	bool exposed = !access->listener->loopback;
	struct ip_address address;
	if (ip_parse(host, &address))
		return exposed || ip_is_loopback(&address); // an address cannot be rebound
	return strcasecmp(host, "localhost") == 0 || strcasecmp(host, access->listener->host) == 0 ||
	       (exposed && strcasecmp(host, access->machine_name) == 0);
}

bool access_needs_token(const struct request *request) {
	return request->access->has_token;
}

const char *access_forwarded_for(const struct request *request) {
	return request->access->behind_proxy ? request_header(request, "X-Forwarded-For") : NULL;
}

static bool shows_token(const struct request *request) {
	static const char scheme[] = "Bearer ";
	const char *header = request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
	return header != NULL && strncasecmp(header, scheme, strlen(scheme)) == 0 &&
	       secret_equals(&request->access->token, header + strlen(scheme));
}

// Browsers share cookies between the ports of a host, so the port keeps two collectors' apart.
static const char *cookie_name(char out[32], const struct access *access) {
	snprintf(out, 32, "iutce_session_%u", access->listener->port);
	return out;
}

// The caller holds the lock.
static struct session *find_session(const struct request *request) {
	struct access *access = request->access;
	char name[32];
	const char *cookie =
		MHD_lookup_connection_value(request->connection, MHD_COOKIE_KIND, cookie_name(name, access));
	uint64_t now = clock_monotonic();
	for (struct session *session = access->sessions; session < access->sessions + SESSIONS; session++)
		if (session->expiry > now && secret_equals(&session->secret, cookie))
			return session;
	return NULL;
}

bool access_is_granted(const struct request *request) {
	if (!request->access->has_token || shows_token(request))
		return true;
	pthread_mutex_lock(&request->access->lock);
	bool found = find_session(request) != NULL;
	pthread_mutex_unlock(&request->access->lock);
	return found;
}

static void set_cookie(const struct access *access, struct reply *reply, const char *value, unsigned seconds) {
	char name[32];
	snprintf(reply->cookie, sizeof(reply->cookie), "%s=%s; Max-Age=%u; Path=/; HttpOnly; SameSite=Strict%s",
		 cookie_name(name, access), value, seconds, access->over_tls ? "; Secure" : "");
	reply->status = MHD_HTTP_NO_CONTENT;
}

void access_sign_in(const struct request *request, struct reply *reply) {
	struct access *access = request->access;
	// A session must not beget another, or it would never expire.
	if (!access->has_token || !shows_token(request)) {
		reply_error(reply, MHD_HTTP_UNAUTHORIZED, "signing in takes this server's token, if it has one");
		return;
	}
	const uint64_t random[] = {random_u64(), random_u64(), random_u64(), random_u64()};
	struct session session = {.expiry = clock_monotonic() + SESSION_SECONDS * SECOND};
	hex_text(session.secret.text, (const uint8_t *)random, sizeof(random));

	pthread_mutex_lock(&access->lock);
	struct session *oldest = access->sessions;
	for (size_t i = 1; i < SESSIONS; i++)
		if (access->sessions[i].expiry < oldest->expiry)
			oldest = &access->sessions[i];
	*oldest = session;
	pthread_mutex_unlock(&access->lock);
	set_cookie(access, reply, session.secret.text, SESSION_SECONDS);
}

void access_sign_out(const struct request *request, struct reply *reply) {
	pthread_mutex_lock(&request->access->lock);
	struct session *session = find_session(request);
	if (session != NULL)
		*session = (struct session){0};
	pthread_mutex_unlock(&request->access->lock);
	set_cookie(request->access, reply, "", 0);
}
