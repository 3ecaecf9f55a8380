// Gives each reply its headers, and bounds the memory that unread replies hold.
#include "web/outbox.h"

#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>

enum {
	MAX_WAITING_BYTES = 128 << 20,
	// Always sent, so that searches and metrics go on; the limit on connections bounds these.
	SMALL_REPLY_BYTES = 1 << 20,
};

struct waiting_body {
	struct outbox *outbox;
	struct buffer bytes;
};

static const char content_security_policy[] =
	"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

static bool add_headers(struct MHD_Response *response, const struct reply *reply) {
	char disposition[sizeof(reply->file_name) + 32] = "";
	if (reply->file_name[0] != '\0')
		snprintf(disposition, sizeof(disposition), "attachment; filename=\"%s\"", reply->file_name);
	const char *const headers[][2] = {
		{"Content-Security-Policy", content_security_policy},
		{"X-Content-Type-Options", "nosniff"},
		{"Referrer-Policy", "no-referrer"},
		{"Cross-Origin-Resource-Policy", "same-origin"},
		{"Cross-Origin-Opener-Policy", "same-origin"},
		{"Cache-Control", "no-store"},
		{"Content-Type", reply->content_type ?: ""},
		{"Content-Disposition", disposition},
		{"Set-Cookie", reply->cookie},
		{"Allow", reply->allow},
		{"WWW-Authenticate", reply->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : ""},
	};
	for (size_t i = 0; i < ARRAY_SIZE(headers); i++)
		if (headers[i][1][0] != '\0' &&
		    MHD_add_response_header(response, headers[i][0], headers[i][1]) != MHD_YES)
			return false;
	return true;
}

static bool reserve(struct outbox *outbox, size_t length) {
	if (atomic_fetch_add(&outbox->bytes, length) < MAX_WAITING_BYTES || length <= SMALL_REPLY_BYTES)
		return true;
	atomic_fetch_sub(&outbox->bytes, length);
	return false;
}

static void release(void *closure) {
	struct waiting_body *body = closure;
	atomic_fetch_sub(&body->outbox->bytes, body->bytes.length);
	buffer_free(&body->bytes);
	free(body);
}

enum MHD_Result outbox_send(struct outbox *outbox, struct MHD_Connection *connection, struct reply *reply) {
	while (!reserve(outbox, reply->body.length))
		reply_error(reply, MHD_HTTP_SERVICE_UNAVAILABLE,
			    "other downloads are still under way; try again shortly");
	struct waiting_body *body = allocate(1, sizeof(*body));
	*body = (struct waiting_body){outbox, reply->body};
	struct MHD_Response *response = MHD_create_response_from_buffer_with_free_callback_cls(
		body->bytes.length, body->bytes.data, release, body);
	if (response == NULL) {
		release(body);
		return MHD_NO;
	}
	enum MHD_Result result = add_headers(response, reply)
					 ? MHD_queue_response(connection, reply->status ?: MHD_HTTP_OK, response)
					 : MHD_NO;
	MHD_destroy_response(response);
	return result;
}
