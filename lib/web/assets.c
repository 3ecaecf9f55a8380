// Serves the embedded files.
#include "web/assets.h"

static const char *content_type_of(const char *name) {
	static const char *const types[][2] = {
		{".html", "text/html; charset=utf-8"},
		{".css", "text/css; charset=utf-8"},
		{".js", "text/javascript; charset=utf-8"},
		{".svg", "image/svg+xml"},
		{".yaml", "application/yaml"},
		{".json", JSON_CONTENT_TYPE},
	};
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (strcmp(strrchr(name, '.') ?: "", types[i][0]) == 0)
			return types[i][1];
	return "application/octet-stream";
}

static void serve_named(const char *name, struct reply *reply) {
	for (const struct asset *asset = assets; asset->name != NULL; asset++) {
		if (strcmp(asset->name, name) == 0) {
			reply->content_type = content_type_of(name);
			buffer_append(&reply->body, asset->bytes, asset->length);
			return;
		}
	}
	reply_error(reply, MHD_HTTP_NOT_FOUND, "there is no such file");
}

void serve_page(const struct request *request, struct reply *reply) {
	(void)request;
	serve_named("index.html", reply);
}

void serve_asset(const struct request *request, struct reply *reply) {
	serve_named(strrchr(request->path, '/') + 1, reply);
}
